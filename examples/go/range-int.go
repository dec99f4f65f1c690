// Ranging over a number (changes at 1.22)
//
// Before 1.22, this does not compile.
package main

import "fmt"

func main() {
	for step := range 3 {
		fmt.Println(3-step, "to go")
	}
}
