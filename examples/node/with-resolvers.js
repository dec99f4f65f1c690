// Promise.withResolvers (changes at 22)
//
// Before 22, calling it is a TypeError.
console.log("Node", process.version);

function kettle(seconds) {
  const { promise, resolve } = Promise.withResolvers();
  setTimeout(resolve, seconds * 1000, "the water boils");
  return promise;
}

kettle(0.05).then((news) => console.log(news));
