#include "io/report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Tables have too few digits to go on from, so Markdown and LaTeX carry the JSON report in a comment. */
typedef struct {
  const char *opening, *line_start, *closing;
} Comment;

static const Comment markdown_comment = {"\n<!-- The runs in full, for tg -resume:", "", "-->"};
static const Comment latex_comment    = {"\n% The runs in full, for tg -resume:", "% ", "% End of the runs."};

bool ReportFormatOf(const char *path, ReportFormat *format)
{
  static const char *const extensions[] = {".json", ".csv", ".md", ".tex"};

  for (int i = REPORT_JSON; i <= REPORT_LATEX; i++) {
    *format = (ReportFormat)i;
    if (EndsWith(path, extensions[i])) return true;
  }
  return false;
}

static void PrintComment(const Report *report, const Comment *comment, Text *text)
{
  Text json = {0};

  ReportPrintJson(report, &json);
  TextPrint(text, "%s\n", comment->opening);
  for (const char *line = TextString(&json); *line;) {
    const size_t length = strcspn(line, "\n") + 1;

    TextAppend(text, comment->line_start);
    TextAppendBytes(text, line, length);
    line += length;
  }
  TextPrint(text, "%s\n", comment->closing);
  TextDestroy(&json);
}

void ReportPrint(const Report *report, const Document *document, ReportFormat format, Text *text)
{
  switch (format) {
  case REPORT_JSON: ReportPrintJson(report, text); break;
  case REPORT_CSV: ReportPrintCsv(report, text); break;
  case REPORT_MARKDOWN:
    DocumentPrintMarkdown(document, text);
    PrintComment(report, &markdown_comment, text);
    break;
  case REPORT_LATEX:
    DocumentPrintLatex(document, text);
    PrintComment(report, &latex_comment, text);
    break;
  }
}

static bool ParseComment(Report *report, const Comment *comment, const char *text, Text *why)
{
  const char *line = strstr(text, comment->opening);
  Text        json = {0};

  if (!line) return Fail(why, "it lacks the comment in which tg keeps its runs");
  for (line += strlen(comment->opening); *line && !StartsWith(line, comment->closing);) {
    if (StartsWith(line, comment->line_start)) line += strlen(comment->line_start);
    const size_t length = strcspn(line, "\n");
    TextAppendBytes(&json, line, length);
    line += length + (line[length] == '\n');
  }
  const bool ok = ReportParseJson(report, TextString(&json), why);
  TextDestroy(&json);
  return ok;
}

static bool ParseFormat(Report *report, ReportFormat format, const char *text, Text *why)
{
  if (format == REPORT_JSON) return ReportParseJson(report, text, why);
  if (format == REPORT_CSV) return ReportParseCsv(report, text, why);
  return ParseComment(report, format == REPORT_LATEX ? &latex_comment : &markdown_comment, text, why);
}

/* A report need not repeat u and du under their own names. */
static void NameValues(RunRecord *run)
{
  for (PointRecord *point = run->points; point < run->points + run->point_count; point++) {
    if (point->values.count || isnan(point->u)) continue;
    NamedValuesAdd(&point->values, "u", point->u);
    NamedValuesAdd(&point->values, "u'", point->du);
  }
}

bool ReportParse(Report *report, ReportFormat format, const char *text, Text *why)
{
  if (!ParseFormat(report, format, text, why)) return false;
  for (size_t i = 0; i < report->run_count; i++) {
    RunRecord *run = &report->runs[i];

    NameValues(run);
    /* A study that grew has gaps until it is finished, but tg fills them from the first run on. */
    if (i ? run->number <= run[-1].number : run->number != 1) {
      return Fail(why, "it is damaged: run %zu is missing or out of place", i + 1);
    }
    if (run->converged && !run->level_count) return Fail(why, "it is damaged: run %zu has no levels", i + 1);
  }
  return true;
}

bool ReportCheckVersion(const char *version, Text *why)
{
  char      *end;
  const long number = strtol(version, &end, 10);

  if (*end == '.') end += 1 + strspn(end + 1, "0");
  if (*end || number < 1) return FailQuoting(why, "it is damaged: \"", version, "\" is no format version");
  if (number > REPORT_VERSION) {
    return Fail(why, "it has format version %ld, and this tg reads up to version %d", number, REPORT_VERSION);
  }
  return true;
}
