// A driver in Go: reads the ML86640's ID from many goroutines at once, and prints it.
package main

import (
	"fmt"
	"log"
	"os"
	"runtime"
	"sync"
	"syscall"
	"unsafe"
)

const (
	i2cSlave = 0x0703
	i2cRdwr  = 0x0707
	i2cRead  = 1
	encoder  = 0x44
	idBytes  = 0x3a
)

type message struct {
	address, flags, length uint16
	bytes                  *byte
}

type transfer struct {
	messages *message
	count    uint32
}

func check(err error) {
	if err != nil && err != syscall.Errno(0) {
		log.Fatal(err)
	}
}

func readID(bus *os.File) (id [2]byte) {
	subaddress := byte(idBytes)
	messages := []message{{encoder, 0, 1, &subaddress}, {encoder, i2cRead, 2, &id[0]}}
	_, _, errno := syscall.Syscall(syscall.SYS_IOCTL, bus.Fd(), i2cRdwr,
		uintptr(unsafe.Pointer(&transfer{&messages[0], 2})))
	check(errno)
	return id
}

func main() {
	bus, err := os.OpenFile("/dev/i2c-1", os.O_RDWR, 0)
	check(err)
	_, _, errno := syscall.Syscall(syscall.SYS_IOCTL, bus.Fd(), i2cSlave, encoder)
	check(errno)

	var id [2]byte
	_, err = bus.Write([]byte{idBytes})
	check(err)
	_, err = bus.Read(id[:])
	check(err)

	var readers sync.WaitGroup
	for i := 0; i < 8; i++ {
		readers.Add(1)
		go func() {
			defer readers.Done()
			for round := 0; round < 50; round++ {
				if again := readID(bus); again != id {
					log.Fatalf("read %x after %x", again, id)
				}
				runtime.GC() // which stops the other threads with signals
			}
		}()
	}
	readers.Wait()
	fmt.Printf("id %x\n", id)
}
