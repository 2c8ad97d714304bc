"use strict";
const slider = document.getElementById("query");
if (slider) {
  const first = Number(slider.min);
  const last = Number(slider.max);
  // A graph shrinks to fit while it stays legible. Past that it scrolls, to its Bad edge or path.
  const fit = (picture) => {
    const svg = picture.firstElementChild;
    svg.style.minWidth = `${0.8 * svg.getAttribute("width")}px`;
    const mark = svg.querySelector(".bad-edge") ?? [...svg.querySelectorAll(".on-path")].pop();
    if (mark) {
      const [frame, edge] = [picture, mark].map((one) => one.getBoundingClientRect());
      picture.scrollLeft += (edge.left + edge.right - frame.left - frame.right) / 2;
    }
  };
  const show = (wanted) => {
    const query = Math.min(Math.max(wanted, first), last);
    slider.value = query;
    for (const frame of document.querySelectorAll("[data-query]")) {
      frame.hidden = Number(frame.dataset.query) !== query;
    }
    for (const picture of document.querySelectorAll("[data-query]:not([hidden]) .picture")) {
      fit(picture);
    }
    document.getElementById("position").value = query ? `after query ${query}` : "start";
  };
  const now = () => Number(slider.value);
  slider.addEventListener("input", () => show(now()));
  document.getElementById("previous").addEventListener("click", () => show(now() - 1));
  document.getElementById("next").addEventListener("click", () => show(now() + 1));
  document.addEventListener("keydown", (event) => {
    const targets = { ArrowLeft: now() - 1, ArrowRight: now() + 1, Home: first, End: last };
    if (event.key in targets && !(event.altKey || event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      show(targets[event.key]);
    }
  });
  show(now());
}
