// The panel that shows all of a job's runs.

import { chart } from "../charts/chart.js";
import { runsFigure } from "../charts/curves.js";
import { h, say } from "../lib/dom.js";
import { hasEnded } from "../lib/jobs.js";
import { panel, segments } from "../lib/widgets.js";

export class CurvePanel {
  chart = chart("Curves", 24);
  #against = segments("Horizontal axis", ["Epochs", "Shots"], () => {
    this.chart.zoom(null);
    this.#draw();
  });
  #shown = null;
  #caption = h("p.caption");
  node = panel("Curves", [this.chart, this.#caption], this.#against);

  /** `chosen` is the run to stress, and `exact` the value that it should reach. */
  show(job, feed, { chosen, exact, baselines, validation }) {
    this.#against.hidden = !feed.hasShots;
    const remarks = [
      feed.list.some((curve) => curve.errors) && "Error bars are one standard deviation.",
      job.spec.rehearsal_steps && "The step after epoch 0 is rehearsed on a model, without shots.",
      job.spec.task?.mitigation && "The curves are raw energies, not mitigated ones.",
      job.spec.batch_size && `Each value is of one batch of ${job.spec.batch_size}.`,
    ];
    say(this.#caption, feed.runs.size > 0 && remarks.filter(Boolean).join(" "));
    this.#shown = { curves: feed.list, quantity: feed.quantity, chosen, exact, baselines, validation };
    if (feed.runs.size) this.#draw();
    else this.chart.explain(hasEnded(job) ? "No epoch was stored." : "Waiting for the first epoch.");
  }

  #draw() {
    this.chart.draw(runsFigure({ ...this.#shown, against: this.#against.value }));
  }
}
