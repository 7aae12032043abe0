// A Go program, which vi2c run must refuse however it is linked.
package main

import "fmt"

func main() {
	fmt.Println("ran")
}
