import { AnnotationQueryBuilder, type Dashboard } from '@grafana/grafana-foundation-sdk/dashboard';
import { DATA_SOURCE, influxQl, OF_SITE, siteSelector } from './influxql.ts';
import {
  coloured,
  dashboardOf,
  DBM,
  inPlainView,
  latest,
  LEVEL_CAPTION,
  listing,
  overTime,
  scatter,
} from './panels.ts';

const TRUSTED = `"status" = 'ok'`;
const PLACED = `${TRUSTED} AND "directions" = 'absolute'`;
const MEASURED_MODE = `${TRUSTED} AND "virtual_height_assumed" = false`;

const lastEstimate = (field: string): string =>
  `SELECT last("${field}") AS "${field}" FROM "estimate" WHERE ${OF_SITE}`;

/** `last`, because the mean of 359° and 1° is 180°. */
function perSlot(condition: string, columns: Record<string, string>): string {
  const selected = Object.entries(columns).map(([name, field]) => `last("${field}") AS "${name}"`);
  return `SELECT ${selected.join(', ')} FROM "component" WHERE ${condition} AND ${OF_SITE}
    GROUP BY time($__interval), "slot" fill(none)`;
}

const perInterval = (selected: string): string =>
  `SELECT ${selected} FROM "estimate" WHERE ${OF_SITE} GROUP BY time($__interval) fill(none)`;

const perPort = (selected: string): string =>
  `SELECT ${selected} FROM "array_port" WHERE ${OF_SITE} GROUP BY time($__interval), "port" fill(none)`;

const PORT_TERMS = ['gain_db', 'slope', 'east_m', 'north_m', 'up_m'].map((field) => `"${field}", "sigma_${field}"`);
const NOT_SHOWN = 'The readings show none, or the site is still being learnt';

export function multipathDashboard(): Dashboard {
  const panels = [
    latest('Last sweep', lastEstimate('seq'), 'Time').unit('dateTimeFromNow'),
    latest('Paths', lastEstimate('components'), 'components'),
    latest('Fit', lastEstimate('status'), 'status').mappings(
      coloured({ ok: 'green', doubtful: 'orange', unsolved: 'red' }),
    ),
    latest('Directions', lastEstimate('directions'), 'directions').description(
      'Bearings are plotted only while this is "absolute". Offsets are plotted always.',
    ),

    scatter('Sky', perSlot(PLACED, { x: 'sky_x', y: 'sky_y', level: 'relative_db' }), {
      limit: 1,
      xLabel: 'west – east',
      yLabel: 'south – north',
    }).description(`The zenith is at the centre and the horizon at distance 1. ${LEVEL_CAPTION}`),
    scatter('Offsets from the anchor path', perSlot(TRUSTED, { x: 'du', y: 'dv', level: 'relative_db' }), {
      limit: 2,
      xLabel: 'du',
      yLabel: 'dv',
    }).description(
      `In direction cosines. Unless directions are absolute, the mirror image fits as well. ${LEVEL_CAPTION}`,
    ),
    listing('Events', `SELECT "type", "message" FROM "event" WHERE ${OF_SITE} ORDER BY time DESC LIMIT 200`)
      .overrideByName('Time', [{ id: 'custom.width', value: 170 }])
      .overrideByName('type', [{ id: 'custom.width', value: 120 }])
      .span(10)
      .height(13),

    overTime('Received level', perInterval('mean("received_dbm") AS "mean", min("received_dbm") AS "lowest"'), '$col')
      .description('The mean power over the ports, in every frame, whatever its fit.')
      .unit(DBM)
      .span(24),
    overTime('Level against the anchor path', perSlot(TRUSTED, { level: 'relative_db' }), 'slot $tag_slot').unit('dB'),
    overTime('Power', perSlot(TRUSTED, { power: 'power_dbm' }), 'slot $tag_slot').unit(DBM),
    overTime('Mean level', perSlot(TRUSTED, { mean: 'mean_power_dbm' }), 'slot $tag_slot')
      .description('Over the fades, since the path last changed.')
      .unit(DBM),
    overTime('Rice factor', perSlot(TRUSTED, { rice: 'rice_factor_db' }), 'slot $tag_slot')
      .description('Steady over fading power: 30 dB is a steady path, and below 0 dB it fades much as Rayleigh has it.')
      .unit('dB'),
    overTime('Doppler spread', perSlot(TRUSTED, { spread: 'doppler_spread_hz' }), 'slot $tag_slot')
      .noValue('Only for fades that the sweeps are fast enough to follow')
      .unit('hertz')
      .min(0),
    overTime(
      'Detection limit',
      `SELECT max("detection_limit_dbm") AS "limit" FROM "estimate" WHERE ${TRUSTED} AND ${OF_SITE}
       GROUP BY time($__interval) fill(none)`,
      '$col',
    )
      .description('A weaker path may have been missed.')
      .unit(DBM),
    overTime('Azimuth', perSlot(PLACED, { azimuth: 'azimuth_deg' }), 'slot $tag_slot')
      .unit('degree')
      .min(0)
      .max(360),
    overTime('Elevation', perSlot(PLACED, { elevation: 'elevation_deg' }), 'slot $tag_slot')
      .description("An anchor's own elevation is the site file's: see the field elevation_assumed.")
      .unit('degree')
      .max(90),
    overTime('Offsets', perSlot(TRUSTED, { du: 'du', dv: 'dv' }), '$col, slot $tag_slot'),
    overTime('Doppler shift against the anchor path', perSlot(TRUSTED, { shift: 'doppler_hz' }), 'slot $tag_slot')
      .noValue('Only for a site that sets model.maxDopplerHz')
      .unit('hertz'),
    overTime('Excess path', perSlot(TRUSTED, { excess: 'excess_path_m' }), 'slot $tag_slot')
      .description('How much further each path came than the earliest. 300 m is a delay of 1 µs.')
      .noValue('Only for a site with a band')
      .unit('lengthm')
      .min(0),
    overTime('Virtual height', perSlot(MEASURED_MODE, { height: 'virtual_height_m' }), 'slot $tag_slot')
      .description('Of the layer that returned each mode. Assumed heights are left out.')
      .noValue('Only for a site with a hops anchor')
      .unit('lengthm'),
    overTime(
      "The modes' elevations",
      `SELECT min("elevation_deg") AS "lowest", max("elevation_deg") AS "highest" FROM "component"
       WHERE ${MEASURED_MODE} AND ${OF_SITE} GROUP BY time($__interval) fill(none)`,
      '$col',
    )
      .description('Two modes fix both elevations, though not which has which level.')
      .noValue('Only for a site with a hops anchor')
      .unit('degree'),
    overTime(
      'Deepest fade',
      `SELECT max("fade_depth_db") AS "depth" FROM "estimate" WHERE ${TRUSTED} AND ${OF_SITE}
       GROUP BY time($__interval) fill(none)`,
      '$col',
    )
      .description('What the paths can make together, below the strongest alone. At 60 dB they can cancel.')
      .unit('dB')
      .min(0),
    overTime(
      'Uncertainty of the bearings',
      perSlot(PLACED, { azimuth: 'sigma_azimuth_deg', elevation: 'sigma_elevation_deg' }),
      '$col, slot $tag_slot',
    )
      .description('One standard deviation.')
      .unit('degree')
      .min(0),
    overTime('Number of paths', perInterval('max("components") AS "most", min("components") AS "fewest"'), '$col')
      .min(0)
      .decimals(0),
    overTime('Residual of the fit', perInterval('mean("residual_db") AS "mean", max("residual_db") AS "worst"'), '$col')
      .unit('dB')
      .min(0),
    overTime(
      'Doubtful and unsolved frames',
      `SELECT count("seq") AS "frames" FROM "estimate" WHERE "status" != 'ok' AND ${OF_SITE}
       GROUP BY time($__interval) fill(none)`,
      '$col',
    )
      .description('These frames are left out of the plots of paths.')
      .noValue('none')
      .min(0)
      .decimals(0),

    listing(
      'Ports',
      `SELECT "state", "power_dbm", "residual_db" FROM "port" WHERE ${OF_SITE} GROUP BY "port" ORDER BY time DESC LIMIT 1`,
      ['port'],
    )
      .mappings(coloured({ ok: 'green', missing: 'orange', rejected: 'orange', fault: 'red' }))
      .overrideByName('state', [{ id: 'custom.cellOptions', value: { type: 'color-text' } }])
      .decimals(2),
    overTime(
      'Residual of each port',
      `SELECT mean("residual_db") AS "residual" FROM "port" WHERE ${OF_SITE} GROUP BY time($__interval), "port" fill(none)`,
      '$tag_port',
    )
      .description('Calibrated less fitted power. A port that stays off zero needs calibrating.')
      .interval('1m')
      .unit('dB')
      .height(10),

    listing(
      'The array as learnt',
      `SELECT ${PORT_TERMS.join(', ')} FROM "array_port" WHERE ${OF_SITE} GROUP BY "port" ORDER BY time DESC LIMIT 1`,
      ['port'],
    )
      .description('How each port differs from the site file, with one standard deviation.')
      .noValue('–')
      .decimals(3)
      .span(24),
    overTime('Gain of each port', perPort('last("gain_db") AS "gain"'), '$tag_port')
      .description("Above the ports' mean, after calibration.")
      .noValue(NOT_SHOWN)
      .unit('dB'),
    overTime(
      'Coupling and scatter',
      `SELECT last("coupling_db") AS "coupling", last("scatter_db") AS "scatter" FROM "array" WHERE ${OF_SITE}
       GROUP BY time($__interval) fill(none)`,
      '$col',
    )
      .description('The strongest leak between two ports, and the diffuse field against all the power.')
      .noValue(NOT_SHOWN)
      .unit('dB'),
    overTime(
      'Signatures against plane waves',
      `SELECT last("signature_db") AS "distance" FROM "array" WHERE ${OF_SITE} GROUP BY time($__interval) fill(none)`,
      '$col',
    )
      .description("How far the antennas' patterns and nearby objects take each path from a plane wave, as an RMS.")
      .noValue(NOT_SHOWN)
      .unit('dB')
      .span(24),
  ];

  const events = influxQl(`SELECT "type", "message" FROM "event" WHERE ${OF_SITE} ORDER BY time DESC LIMIT 1000`, {
    fromAnnotations: true,
    titleColumn: 'type',
    textColumn: 'message',
  });
  const marks = new AnnotationQueryBuilder().name('Events').datasource(DATA_SOURCE).iconColor('orange').target(events);
  return dashboardOf('fringewatch-multipath', 'Multipath', panels)
    .withVariable(siteSelector('estimate'))
    .annotation(inPlainView(marks.enable(true)))
    .build();
}
