// reflect.Value.IsZero takes minus zero for zero (changes at 1.22)
//
// No error anywhere: before 1.22, it looked at the bits.
package main

import (
	"fmt"
	"math"
	"reflect"
)

func main() {
	minusZero := math.Copysign(0, -1)
	fmt.Println("== 0:", minusZero == 0, " IsZero:", reflect.ValueOf(minusZero).IsZero())
}
