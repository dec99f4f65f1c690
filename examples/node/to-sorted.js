// Sorting without changing the array (changes at 20)
//
// Before 20, toSorted is a TypeError.
const scores = [30, 4, 100];
console.log(scores.toSorted((a, b) => a - b), "from", scores);
