/* Reports, in each of their formats. Every one can be read back, for -resume. */
#ifndef TG_IO_REPORT_H
#define TG_IO_REPORT_H

#include "io/record.h"
#include "io/table.h"

typedef enum { REPORT_JSON, REPORT_CSV, REPORT_MARKDOWN, REPORT_LATEX } ReportFormat;

/* False if the path's extension is none of the formats. */
bool ReportFormatOf(const char *path, ReportFormat *format);

/* The document is only used by Markdown and LaTeX. */
void ReportPrint(const Report *report, const Document *document, ReportFormat format, Text *text);
/* Fills an empty report, which the caller destroys even after a failure. */
bool ReportParse(Report *report, ReportFormat format, const char *text, Text *why);

/* The parts of the two above. */
void ReportPrintJson(const Report *report, Text *text);
bool ReportParseJson(Report *report, const char *text, Text *why);
void ReportPrintCsv(const Report *report, Text *text);
bool ReportParseCsv(Report *report, const char *text, Text *why);
bool ReportCheckVersion(const char *version, Text *why);

#endif
