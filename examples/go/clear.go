// The clear built-in (changes at 1.21)
//
// Before 1.21, this does not compile.
package main

import (
	"fmt"
	"runtime"
)

func main() {
	fmt.Println("Go", runtime.Version())

	stock := map[string]int{"apples": 4, "pears": 7}
	scores := []int{3, 1, 4}
	clear(stock)  // a map loses its keys
	clear(scores) // a slice keeps its length
	fmt.Println(stock, scores)
}
