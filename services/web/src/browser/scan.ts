import { scanPage, type ScanReportData } from '@fringewatch/views/scan-page';

const data = JSON.parse(document.getElementById('data')?.textContent ?? '') as ScanReportData;
document.title = `${data.input} · fringewatch`;
document.body.append(...scanPage(data));
