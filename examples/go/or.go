// cmp.Or picks the first value that is set (changes at 1.22)
//
// Before 1.22, this does not compile.
package main

import (
	"cmp"
	"fmt"
	"os"
)

func main() {
	fmt.Println("editing with", cmp.Or(os.Getenv("VISUAL"), os.Getenv("EDITOR"), "ed"))
}
