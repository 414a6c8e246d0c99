# Two API processes and two workers. Their settings, with public_url, are the
# secret named avails. See docs/operating.md.
apiVersion: apps/v1
kind: Deployment
metadata: {name: avails-api}
spec:
  replicas: 2
  selector:
    matchLabels: {app: avails, role: api}
  template:
    metadata:
      labels: {app: avails, role: api}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 35
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      volumes:
        - {name: settings, secret: {secretName: avails}}
      containers:
        - name: avails
          image: avails
          imagePullPolicy: IfNotPresent
          args: [serve, --role, api]
          env:
            - {name: AVAILS_CONFIG, value: /etc/avails/avails.yaml}
            - {name: AVAILS_REDIS, value: "redis://redis:6379"}
            - {name: AVAILS_NATS, value: "nats://nats:4222"}
          volumeMounts:
            - {name: settings, mountPath: /etc/avails, readOnly: true}
          ports:
            - {name: http, containerPort: 8080}
          # Nothing is served until the inventory is loaded.
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 150}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http}, periodSeconds: 5, timeoutSeconds: 5}
          # The Service stops sending requests before the drain begins.
          lifecycle: {preStop: {exec: {command: [sleep, "5"]}}}
          resources:
            requests: {cpu: "1", memory: 1Gi}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: avails-worker}
spec:
  replicas: 2
  selector:
    matchLabels: {app: avails, role: worker}
  template:
    metadata:
      labels: {app: avails, role: worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 35
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      volumes:
        - {name: settings, secret: {secretName: avails}}
      containers:
        - name: avails
          image: avails
          imagePullPolicy: IfNotPresent
          args: [serve, --role, worker]
          env:
            - {name: AVAILS_CONFIG, value: /etc/avails/avails.yaml}
            - {name: AVAILS_REDIS, value: "redis://redis:6379"}
            - {name: AVAILS_NATS, value: "nats://nats:4222"}
          volumeMounts:
            - {name: settings, mountPath: /etc/avails, readOnly: true}
          ports:
            - {name: http, containerPort: 8080}
          # Nothing is served until the inventory is loaded.
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 150}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http}, periodSeconds: 5, timeoutSeconds: 5}
          resources:
            requests: {cpu: "1", memory: 1Gi}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
---
apiVersion: v1
kind: Service
metadata: {name: avails}
spec:
  selector: {app: avails, role: api}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: avails-api}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: avails, role: api}
