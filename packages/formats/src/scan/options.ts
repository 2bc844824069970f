export interface ScanFileOptions {
  /** Of a table that names none. Where the input has several, only the nearest is used, unless there is a bandwidth. */
  frequencyHz?: number;
  /** Use the input's frequencies that lie within a band this wide about `frequencyHz`. */
  bandwidthHz?: number;
  /** Of places that name none, such as `mm`. */
  lengthUnit?: string;
  /** Of levels that name none, such as `dB`, `mW`, or `linear` for an amplitude. */
  levelUnit?: string;
  /** The table's column of levels, or the Touchstone parameter, such as `S12`. */
  level?: string;
  /** From a turntable's axis to the antenna. */
  radiusM?: number;
  /** The path of a table that gives each Touchstone file's place. */
  places?: string;
  /** Called for each assumption about the input, and for the readings that are left out. */
  onRemark?: (text: string) => void;
}
