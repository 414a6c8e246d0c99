# One Redis and one NATS. Leave this file out where you have your own.
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: redis}
spec:
  serviceName: redis
  selector:
    matchLabels: {app: avails-storage, role: redis}
  template:
    metadata:
      labels: {app: avails-storage, role: redis}
    spec:
      containers:
        - name: redis
          image: redis:7-alpine
          args: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory, 2gb, --maxmemory-policy, noeviction]
          volumeMounts:
            - {name: data, mountPath: /data}
          readinessProbe: {exec: {command: [sh, -c, "redis-cli ping | grep -q PONG"]}, periodSeconds: 2}
          resources:
            requests: {cpu: 250m, memory: 3Gi}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources: {requests: {storage: 10Gi}}
---
apiVersion: v1
kind: Service
metadata: {name: redis}
spec:
  selector: {app: avails-storage, role: redis}
  ports:
    - {port: 6379}
---
# Redis has every job, so NATS needs no volume.
apiVersion: apps/v1
kind: Deployment
metadata: {name: nats}
spec:
  # Two that ran at once would each have some of the clients.
  strategy: {type: Recreate}
  selector:
    matchLabels: {app: avails-storage, role: nats}
  template:
    metadata:
      labels: {app: avails-storage, role: nats}
    spec:
      containers:
        - name: nats
          image: nats:2-alpine
          args: [nats-server, --jetstream, --http_port, "8222"]
          readinessProbe: {httpGet: {path: /healthz, port: 8222}, periodSeconds: 2}
          resources:
            requests: {cpu: 100m, memory: 128Mi}
---
apiVersion: v1
kind: Service
metadata: {name: nats}
spec:
  selector: {app: avails-storage, role: nats}
  ports:
    - {port: 4222}
---
# Neither has a password, so only Avails may reach them. This needs a network plugin that enforces it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: avails-storage}
spec:
  podSelector:
    matchLabels: {app: avails-storage}
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: avails}
