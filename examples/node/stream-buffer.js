// Streams buffer four times as much (changes at 22)
//
// No error anywhere: from 22, a stream takes more before it asks its writer to wait.
const stream = new (require("stream").Writable)({ write() {} });
let kibibytes = 1;
while (stream.write(Buffer.alloc(1024))) kibibytes++;
console.log(`asked to wait after ${kibibytes} KiB`);
