// Put a button under each starter. This is no module, since a page on disk cannot load one.
{
  const FROM_DISK =
    "This page was opened from disk, where a browser will not run Python. " +
    "In the book's folder, run “make serve” and open the address that it prints. " +
    "If you have only the site's folder, run “python -m http.server --bind 127.0.0.1” in it.";
  const NOT_LOADED = "The editor could not be loaded. Check your connection, then reload the page.";

  const places = [...document.querySelectorAll(".cell.tag_exercise + .cell.tag_check")].map(
    (check) => {
      const root = document.createElement("div");
      root.className = "try";
      root.innerHTML = `
      <div class="try-bar"><button type="button" class="try-open">Try it here</button></div>
      <p class="try-status" role="status"></p>`;
      check.before(root);
      return { root, check, starter: root.previousElementSibling };
    },
  );

  const explain = (reason) => {
    for (const { root } of places) {
      root.querySelector(".try-open").onclick = () =>
        (root.querySelector(".try-status").textContent = reason);
    }
  };

  if (location.protocol === "file:") explain(FROM_DISK);
  else
    import("./chapter.js").then(
      (chapter) => chapter.start(places),
      () => explain(NOT_LOADED),
    );
}
