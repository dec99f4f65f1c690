// Each turn of a loop has its own variable (changes at 1.22)
//
// No error anywhere: before 1.22, all three closures share one i.
package main

import "fmt"

func main() {
	var later []func()
	for i := 0; i < 3; i++ {
		later = append(later, func() { fmt.Println("turn", i) })
	}
	for _, call := range later {
		call()
	}
}
