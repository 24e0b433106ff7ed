// The view of a `fit` job.

import { fitResult } from "../job/fit.js";
import { viewOfResult } from "../job/single.js";

export const View = viewOfResult(({ result }) => fitResult(result));
