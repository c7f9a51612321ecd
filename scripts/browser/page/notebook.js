// A chapter's answers as a notebook, which runs beside the handouts and in JupyterLite.
const markdown = (source) => ({ cell_type: "markdown", metadata: {}, source });
const code = (source, metadata = {}) => ({
  cell_type: "code",
  metadata,
  source,
  execution_count: null,
  outputs: [],
});
// A raw cell is neither run nor rendered.
const kept = (words, source) => [markdown(words), { cell_type: "raw", metadata: {}, source }];
const others = (record) =>
  (record?.others ?? []).flatMap((source) => kept("Another version of this answer:", source));

export function answersNotebook(chapter, records) {
  const cells = [
    markdown(
      `# My answers: ${chapter.title}\n\nTo run this notebook, put it in the handouts' folder or upload it to the book's JupyterLite.`,
    ),
    ...[chapter.setUp, ...chapter.definitions].map((source) => code(source)),
  ];
  for (const [number, exercise] of Object.entries(chapter.exercises)) {
    const record = records.get(number);
    cells.push(
      markdown(exercise.statement),
      code(record?.code ?? exercise.starter, { tags: ["exercise"] }),
      code(exercise.check, { tags: ["check"], jupyter: { source_hidden: true } }),
      ...others(record),
    );
  }
  const label = (number) => number.split(".")[0];
  const ours = label(Object.keys(chapter.exercises)[0]);
  for (const [number, record] of records) {
    if (label(number) === ours && !(number in chapter.exercises)) {
      cells.push(
        ...kept(`Your answer to Exercise ${number}, which this edition lacks:`, record.code ?? ""),
        ...others(record),
      );
    }
  }
  return {
    cells: cells.map((cell, place) => ({ id: `cell-${place}`, ...cell })),
    metadata: { kernelspec: { name: "python3", display_name: "Python 3", language: "python" } },
    nbformat: 4,
    nbformat_minor: 5,
  };
}
