// Bundle CodeMirror, under its licences. With --check, only compare it with what is committed.
import { readFileSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

const TARGET = "scripts/browser/page/vendor/codemirror.js";
const { outputFiles, metafile } = buildSync({
  entryPoints: ["scripts/browser/codemirror.js"],
  bundle: true,
  minify: true,
  format: "esm",
  metafile: true,
  write: false,
});
const folders = Object.keys(metafile.inputs).flatMap(
  (path) => path.match(/node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
);
const licences = new Set(
  [...new Set(folders)].sort().map((folder) => readFileSync(`${folder}/LICENSE`, "utf8")),
);
const bundle = `/*! CodeMirror 6, bundled by "make editor".\n\n${[...licences].join("\n")}*/\n${outputFiles[0].text}`;

if (!process.argv.includes("--check")) writeFileSync(TARGET, bundle);
else if (readFileSync(TARGET, "utf8") !== bundle)
  throw new Error(`${TARGET} is out of date: run make editor`);
