// Every language has such changes.
//
// Which versions can group a list? Guess, then Ctrl-T.
const fruit = ["fig", "pear", "plum"];
const byLength = Object.groupBy(fruit, (f) => f.length);
console.log(JSON.stringify(byLength));
