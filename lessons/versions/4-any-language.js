// Every language has such changes.
//
// Guess which versions of Node can group a list, and then ask with Ctrl-T.
const byLength = Object.groupBy(["fig", "pear", "plum"], (fruit) => fruit.length);
console.log(JSON.stringify(byLength));
