//go:build unix

package localredis

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"time"
)

// withParent runs its arguments until descriptor 3 closes, which it does however
// the parent ends.
const withParent = `(exec 4<&-; read -r _ <&3; kill $$ 2>/dev/null) & exec "$@" 3<&-`

// Start runs the installed Redis with its data in folder, reachable only by a
// Unix socket, and starts it again if it dies.
func Start(folder string) (*Server, error) {
	program, err := Program()
	if err != nil {
		return nil, err
	}
	if folder, err = filepath.Abs(folder); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return nil, err
	}
	owner, err := lock(filepath.Join(folder, "avails.lock"), 500*time.Millisecond)
	if err != nil {
		return nil, fmt.Errorf("another avails is using %s; stop it, or choose another folder with --data", folder)
	}
	socket := filepath.Join(folder, "redis.sock")
	tidy := func() { _ = owner.Close() }
	// A socket's path has at most 104 bytes on macOS.
	if len(socket) > 100 {
		short, err := os.MkdirTemp("", "avails")
		if err != nil {
			tidy()
			return nil, err
		}
		socket = filepath.Join(short, "redis.sock")
		tidy = func() {
			_ = os.RemoveAll(short)
			_ = owner.Close()
		}
	}
	child, err := launch(program, folder, socket)
	if err != nil {
		tidy()
		return nil, err
	}
	var wished atomic.Pointer[int64]
	stop, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for {
			select {
			case <-stop:
				child.end()
				return
			case <-child.ended:
				time.Sleep(250 * time.Millisecond)
				if next, err := launch(program, folder, socket); err == nil {
					child = next
					if wish := wished.Load(); wish != nil {
						// This fails only if Redis has died again, and then it is started again.
						_, _ = setCeiling(socket, *wish)
					}
				}
			}
		}
	}()
	address := url.URL{Scheme: "unix", Path: socket}
	end := func() {
		close(stop)
		<-stopped
		tidy()
	}
	limit := func(wish int64) (int64, error) {
		wished.Store(&wish)
		return setCeiling(socket, wish)
	}
	return &Server{URL: address.String(), Stop: end, Limit: limit}, nil
}

type process struct {
	lifeline *os.File
	ended    chan struct{}
}

func (p *process) end() {
	_ = p.lifeline.Close()
	<-p.ended
}

func launch(program, folder, socket string) (*process, error) {
	// Redis inherits this lock, so one that outlived a killed parent is waited for.
	held, err := lock(filepath.Join(folder, "redis.lock"), 30*time.Second)
	if err != nil {
		return nil, fmt.Errorf("an earlier Redis is still using %s", folder)
	}
	defer held.Close()
	watched, lifeline, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer watched.Close()
	log := filepath.Join(folder, "redis.log")
	command := exec.Command("/bin/sh", "-c", withParent, "sh", program, "--port", "0", "--unixsocket", socket, "--unixsocketperm", "600",
		"--dir", folder, "--logfile", log, "--appendonly", "yes", "--appendfsync", "always", "--save", "", "--maxmemory-policy", "noeviction")
	command.ExtraFiles = []*os.File{watched, held}
	// In a group of its own, Ctrl-C does not stop Redis before Avails has drained.
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := command.Start(); err != nil {
		return nil, errors.Join(err, lifeline.Close())
	}
	p := &process{lifeline: lifeline, ended: make(chan struct{})}
	go func() {
		_ = command.Wait()
		_ = lifeline.Close()
		close(p.ended)
	}()
	// Loading a large log takes as long as it takes.
	for !answers(socket) {
		select {
		case <-p.ended:
			return nil, fmt.Errorf("%s stopped as it started; see %s", program, log)
		case <-time.After(10 * time.Millisecond):
		}
	}
	return p, nil
}

func answers(socket string) bool {
	conn, err := net.Dial("unix", socket)
	if err != nil {
		return false
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(time.Second))
	_, _ = conn.Write([]byte("DBSIZE\r\n"))
	reply, _ := bufio.NewReader(conn).ReadString('\n')
	return strings.HasPrefix(reply, ":")
}

func lock(path string, patience time.Duration) (*os.File, error) {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_RDWR, 0o600)
	if err != nil {
		return nil, err
	}
	for giveUp := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		if err = syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err == nil {
			return file, nil
		}
		if time.Now().After(giveUp) {
			return nil, errors.Join(err, file.Close())
		}
	}
}
