import { InputError } from '@fringewatch/contracts';
import { readEveryRow } from '../table/small-table.ts';

const MOST_FAULTS = 5;

/** As `readEveryRow`, but a fault that is in every row of a long table doesn't fill the screen. */
export const readLongTable: typeof readEveryRow = async (...given) => {
  try {
    await readEveryRow(...given);
  } catch (error) {
    const faults = error instanceof InputError ? error.message.split('\n') : [];
    if (faults.length <= MOST_FAULTS) throw error;
    throw new InputError(`${faults.slice(0, MOST_FAULTS).join('\n')}\nand ${faults.length - MOST_FAULTS} more`);
  }
};
