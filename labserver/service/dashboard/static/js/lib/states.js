// Numbers of a density matrix, which the API gives as {re, im}.

import { sum } from "./numbers.js";

export const purity = ({ re, im }) => sum([re, im].flat(2).map((element) => element ** 2));

const pauliStrings = (qubits) =>
  qubits ? pauliStrings(qubits - 1).flatMap((start) => [..."IXYZ"].map((last) => start + last)) : [""];

/** Tr(ρP). P takes |row> to i^turns |column>, so each row of ρ gives one term. */
function expectation({ re, im }, pauli) {
  const terms = re.map((_, row) => {
    let [column, turns] = [row, 0];
    for (const [qubit, letter] of [...pauli].entries()) {
      const bit = 1 << (pauli.length - 1 - qubit);
      if ("XY".includes(letter)) column ^= bit;
      if ("YZ".includes(letter) && row & bit) turns += 2;
      if (letter === "Y") turns += 1;
    }
    const [real, imaginary] = [re[row][column], im[row][column]];
    return [real, -imaginary, -real, imaginary][turns % 4];
  });
  return sum(terms);
}

/** By Pauli string, qubit 0 first. The identity is left out. */
export function pauliExpectations(rho) {
  const [, ...names] = pauliStrings(Math.log2(rho.re.length));
  return Object.fromEntries(names.map((name) => [name, expectation(rho, name)]));
}
