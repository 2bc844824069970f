// `check SITE READINGS`.
import { counted, type Site } from '@fringewatch/contracts';
import { prepare } from '@fringewatch/estimation';
import { commission, type Commissioning, SweepSample } from '@fringewatch/estimation/commissioning';
import { wrapped } from '../design/wrapped.ts';
import { note, print, printable } from '../output.ts';
import { framesOfFile } from '../recording.ts';

export async function commissionFile(site: Site, path: string, format: 'table' | 'json'): Promise<void> {
  const sample = new SweepSample(site);
  for await (const frames of framesOfFile(site, path))
    for (const sweep of frames.flatMap((frame) => frame.sweeps)) sample.add(sweep);
  const { sweeps, total } = sample;
  if (process.stderr.isTTY)
    note(`Checking ${counted(site.ports.length, 'port')} on ${counted(sweeps.length, 'sweep')}…`);
  const result = commission(prepare(site), sweeps);
  const json = `${JSON.stringify({ schema: 1, site: site.id, sweeps: total, ...result })}\n`;
  await print(format === 'json' ? json : printable(textOf(site, total, result)));
}

function textOf({ id, ports }: Site, sweeps: number, { ready, findings, field, notes }: Commissioning): string {
  const judged = field
    ? `, judged by ${field.paths} ${field.isChanging ? 'changing' : 'still'} paths that fit to ${field.residualDb.toFixed(2)} dB`
    : '';
  const paragraphs = [
    [wrapped('', `${id}: ${counted(ports.length, 'port')} and ${counted(sweeps, 'sweep')}${judged}.`)],
    notes.map((text) => wrapped('- ', text)),
    ready ? ['The array is ready.'] : ['The array is not ready. Do this, record again, and check again:'],
    findings.map(({ message }, at) => wrapped(`${at + 1}. `, message)),
  ];
  return paragraphs.flatMap((lines) => (lines.length > 0 ? `${lines.join('\n')}\n` : [])).join('\n');
}
