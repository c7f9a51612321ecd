// JupyterLite's own kernel, with no notebook around it. Each message names an action.

let pyodide;
let kernel;
let outputs = [];

const show = (data) =>
  outputs.push({
    output_type: "display_data",
    data: data.toJs({ dict_converter: Object.fromEntries }),
  });
const write = (name, text) => outputs.push({ output_type: "stream", name, text });

const actions = {
  async start({ official, packages, env }) {
    const { loadPyodide } = await import(`${official}pyodide.mjs`);
    pyodide = await loadPyodide({ env });
    await pyodide.loadPackage(packages);
    const lite = pyodide.pyimport("pyodide_kernel");
    lite.stdout_stream.publish_stream_callback = write;
    lite.stderr_stream.publish_stream_callback = write;
    lite.ipython_shell.display_pub.display_data_callback = show;
    lite.ipython_shell.displayhook.publish_execution_result = (_, data) => show(data);
    pyodide.setStderr({ batched: (text) => write("stderr", text) }); // compiled code's
    kernel = lite.kernel_instance;
  },

  async run(source) {
    outputs = [];
    const result = await kernel.run(source);
    if (result.get("status") !== "ok") {
      write("stderr", result.get("traceback").toJs().join("\n"));
    }
    return { outputs, heap: pyodide._module.HEAP8.length };
  },
};

onmessage = async ({ data: [action, argument] }) => {
  try {
    postMessage({ value: await actions[action](argument) });
  } catch (error) {
    postMessage({ error: String(error) });
  }
};
