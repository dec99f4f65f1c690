// crypto.createCipher is removed (changes at 22)
//
// From 22, only createCipheriv is left, and this is a TypeError.
process.noDeprecation = true;
const cipher = require("crypto").createCipher("aes-128-cbc", "a weak way to make a key");
console.log(cipher.update("note", "utf8", "hex") + cipher.final("hex"));
