/** `npm run bench` runs the goals for convergence; `npm run bench -- NAME [WORDS]` runs bench/NAME.js instead. */
const [name = "convergence"] = process.argv.splice(2, 1);
await import(`./${name}.js`);
