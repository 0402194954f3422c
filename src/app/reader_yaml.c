/* Flattens YAML as PETSc does: nested keys are joined by underscores, and a sequence becomes a list. */
#include <string.h>
#include <strings.h>
#include <yaml.h>

#include "app/option_names.h"
#include "app/reader.h"
#include "io/encoding.h"

/* An alias may stand for a node that holds it, or for millions of values, so the walk has limits of its own. */
enum { MAX_DEPTH = 32, MAX_ANCHORS = 1000, MAX_WORK = 8 << 20, WORK_PER_NODE = 8 };

typedef struct {
  Reader         *reader;
  yaml_document_t document;
  Text            name;
  size_t          work;
} Walk;

static bool FailAt(Walk *walk, const yaml_node_t *node)
{
  Text *why = &walk->reader->why;

  return StartsWith(TextString(why), "options file ") ? false : FailWithin(why, "line %zu", node->start_mark.line + 1);
}

static bool Refuse(Walk *walk, const yaml_node_t *node, const char *reason)
{
  Fail(&walk->reader->why, "%s", reason);
  return FailAt(walk, node);
}

static const char *ScalarOf(const yaml_node_t *node)
{
  static const char *const nulls[] = {"~", "null", NULL};
  const char              *text    = (const char *)node->data.scalar.value;

  return node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE && IsAmong(text, nulls) ? "" : text;
}

static bool Charge(Walk *walk, const yaml_node_t *node)
{
  const bool is_scalar = node->type == YAML_SCALAR_NODE;

  if (is_scalar && strlen((const char *)node->data.scalar.value) != node->data.scalar.length) {
    return Refuse(walk, node, "a value has a zero byte");
  }
  walk->work += WORK_PER_NODE + (is_scalar ? node->data.scalar.length : 0);
  return walk->work <= MAX_WORK || Refuse(walk, node, "its aliases stand for too many values");
}

static bool SetValue(Walk *walk, const yaml_node_t *node, const char *value)
{
  if (!walk->name.length) return !*value || Refuse(walk, node, "YAML options are written as \"name: value\"");
  return ReadOption(walk->reader, TextString(&walk->name), value) || FailAt(walk, node);
}

static bool TakesEquations(const Walk *walk)
{
  const KnownOption *known = FindKnownOption(TextString(&walk->name));

  return known && known->kind == VALUE_EQUATIONS;
}

static bool TakesAssignments(const Walk *walk)
{
  return TakesEquations(walk) || strcasecmp(TextString(&walk->name), "unknown") == 0;
}

/* What joins the next item to this one. YAML cuts [u(0)=max(a, b)] at the comma, which is then put back. */
static const char *SeparatorAfter(const Walk *walk, const char *item, int *depth)
{
  for (; *item; item++) *depth += (*item == '(') - (*item == ')');
  return TakesEquations(walk) && *depth <= 0 ? "; " : ",";
}

static bool Visit(Walk *walk, const yaml_node_t *node, int depth);

static bool VisitSequence(Walk *walk, const yaml_node_t *node, int depth)
{
  Text        list      = {0};
  const char *separator = "";
  int         brackets  = 0;
  size_t      scalars = 0, maps = 0;
  bool        ok = true;

  for (const yaml_node_item_t *i = node->data.sequence.items.start; ok && i < node->data.sequence.items.top; i++) {
    const yaml_node_t *item = yaml_document_get_node(&walk->document, *i);

    if (item->type == YAML_SEQUENCE_NODE) ok = Refuse(walk, item, "a list cannot hold a list");
    else if (item->type == YAML_MAPPING_NODE) {
      maps++;
      ok = TakesAssignments(walk) ? Refuse(walk, item, "write name = value in a list, and quote an item with a colon")
                                  : Visit(walk, item, depth + 1);
    } else {
      ok = Charge(walk, item);
      scalars++;
      TextPrint(&list, "%s%s", separator, ScalarOf(item));
      separator = SeparatorAfter(walk, ScalarOf(item), &brackets);
    }
  }
  if (ok && maps && scalars) ok = Refuse(walk, node, "a list cannot hold both values and names");
  if (ok && !maps) ok = SetValue(walk, node, TextString(&list));
  TextDestroy(&list);
  return ok;
}

static bool VisitPair(Walk *walk, const yaml_node_t *key, const yaml_node_t *value, int depth)
{
  if (key->type != YAML_SCALAR_NODE) return Refuse(walk, key, "a name must be a plain word");
  if (!Charge(walk, key)) return false;

  const char  *word   = (const char *)key->data.scalar.value;
  const size_t length = walk->name.length;
  /* As in PETSc, $$ hides what it holds, and any other key with $ adds nothing to the names. */
  if (StartsWith(word, "$$")) return true;
  if (*word != '$' && strcmp(word, "<<") != 0) {
    if (length) TextAppendChar(&walk->name, '_');
    TextAppendPlain(&walk->name, word + (*word == '-'));
  }
  const bool ok =
      walk->name.length <= MAX_NAME_LENGTH ? Visit(walk, value, depth + 1) : Refuse(walk, key, "a name is too long");
  TextTruncate(&walk->name, length);
  return ok;
}

static bool VisitMapping(Walk *walk, const yaml_node_t *node, int depth)
{
  /* What << merges in goes first, so that the map's own keys override it. */
  for (int merging = 1; merging >= 0; merging--) {
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start; pair < node->data.mapping.pairs.top; pair++) {
      const yaml_node_t *key    = yaml_document_get_node(&walk->document, pair->key);
      const bool         merges = key->type == YAML_SCALAR_NODE && strcmp(ScalarOf(key), "<<") == 0;

      if (merges == merging && !VisitPair(walk, key, yaml_document_get_node(&walk->document, pair->value), depth)) {
        return false;
      }
    }
  }
  return true;
}

/* {u: x, v: 1} is the list "u=x; v=1". */
static bool VisitAssignments(Walk *walk, const yaml_node_t *node)
{
  const char *separator = TakesEquations(walk) ? "; " : ",";
  Text        list      = {0};
  bool        ok        = true;

  for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start; ok && pair < node->data.mapping.pairs.top;
       pair++) {
    const yaml_node_t *key   = yaml_document_get_node(&walk->document, pair->key);
    const yaml_node_t *value = yaml_document_get_node(&walk->document, pair->value);

    if (key->type != YAML_SCALAR_NODE || value->type != YAML_SCALAR_NODE || !*ScalarOf(value)) {
      ok = Refuse(walk, key, "each name here needs one formula; quote a formula that has a comma");
    } else {
      ok = Charge(walk, key) && Charge(walk, value);
      TextPrint(&list, "%s%s=%s", list.length ? separator : "", ScalarOf(key), ScalarOf(value));
    }
  }
  ok = ok && SetValue(walk, node, TextString(&list));
  TextDestroy(&list);
  return ok;
}

/* Whether the first key completes the name of another option, as in guess: {file: u.csv}. */
static bool NamesOption(Walk *walk, const yaml_node_t *node)
{
  if (node->data.mapping.pairs.start == node->data.mapping.pairs.top) return false;

  const yaml_node_t *key  = yaml_document_get_node(&walk->document, node->data.mapping.pairs.start->key);
  Text               name = {0};
  if (key->type == YAML_SCALAR_NODE) TextPrint(&name, "%s_%s", TextString(&walk->name), ScalarOf(key));
  const bool is_known = FindKnownOption(TextString(&name)) != NULL;
  TextDestroy(&name);
  return is_known;
}

static bool Visit(Walk *walk, const yaml_node_t *node, int depth)
{
  if (depth > MAX_DEPTH) return Refuse(walk, node, "it is nested too deeply; does an alias hold itself?");
  if (!Charge(walk, node)) return false;
  if (node->type == YAML_MAPPING_NODE) {
    if (TakesAssignments(walk) && !NamesOption(walk, node)) return VisitAssignments(walk, node);
    return VisitMapping(walk, node, depth);
  }
  if (node->type == YAML_SEQUENCE_NODE) return VisitSequence(walk, node, depth);
  return SetValue(walk, node, ScalarOf(node));
}

/* libyaml counts characters, not bytes. */
static bool IsTabAt(const Text *text, size_t index)
{
  const char *cursor = TextString(text);

  for (; index && *cursor; index--) NextCharacter(&cursor);
  return *cursor == '\t';
}

static bool FailToParse(Reader *reader, const yaml_parser_t *parser, const Text *text)
{
  if (parser->error != YAML_READER_ERROR) Fail(&reader->why, "line %zu: ", parser->problem_mark.line + 1);
  if (parser->error == YAML_SCANNER_ERROR && IsTabAt(text, parser->problem_mark.index))
    return Fail(&reader->why, "indent YAML with spaces, not tabs");
  if (parser->problem && StartsWith(parser->problem, "mapping values are not allowed"))
    return Fail(&reader->why, "a colon is out of place; check the indent, and put quotes around a value with a colon");
  return Fail(&reader->why, "this is not YAML: %s", parser->problem ? parser->problem : "out of memory");
}

static bool StartParser(Reader *reader, yaml_parser_t *parser, const Text *text)
{
  if (!yaml_parser_initialize(parser)) return Fail(&reader->why, "out of memory");
  yaml_parser_set_input_string(parser, (const unsigned char *)TextString(text), text->length);
  return true;
}

/* libyaml's loader takes quadratic time in depth and in anchors, and drops a tag such as the ! of "f: !x" in silence.
 */
static bool CheckTokens(Reader *reader, const Text *text)
{
  yaml_parser_t parser;
  yaml_token_t  token;
  int           depth = 0, anchors = 0;
  bool          ok = true, ended = false;

  if (!StartParser(reader, &parser, text)) return false;
  while (ok && !ended && yaml_parser_scan(&parser, &token)) {
    const yaml_token_type_t type = token.type;
    const size_t            line = token.start_mark.line + 1;

    depth += type == YAML_FLOW_SEQUENCE_START_TOKEN || type == YAML_FLOW_MAPPING_START_TOKEN ||
             type == YAML_BLOCK_SEQUENCE_START_TOKEN || type == YAML_BLOCK_MAPPING_START_TOKEN;
    depth -= depth && (type == YAML_FLOW_SEQUENCE_END_TOKEN || type == YAML_FLOW_MAPPING_END_TOKEN ||
                       type == YAML_BLOCK_END_TOKEN);
    anchors += type == YAML_ANCHOR_TOKEN || type == YAML_TAG_DIRECTIVE_TOKEN;
    if (depth > MAX_DEPTH) ok = Fail(&reader->why, "line %zu: it is nested more than %d deep", line, MAX_DEPTH);
    else if (anchors > MAX_ANCHORS) ok = Fail(&reader->why, "line %zu: there are over %d anchors", line, MAX_ANCHORS);
    else if (type == YAML_TAG_TOKEN && strcmp((const char *)token.data.tag.handle, "!!") != 0) {
      ok = Fail(&reader->why, "line %zu: put quotes around a value that starts with !", line);
    }
    ended = type == YAML_STREAM_END_TOKEN;
    yaml_token_delete(&token);
  }
  if (ok && !ended) ok = FailToParse(reader, &parser, text);
  yaml_parser_delete(&parser);
  return ok;
}

static const yaml_node_t *FindValue(Walk *walk, const yaml_node_t *map, const char *name)
{
  if (map->type != YAML_MAPPING_NODE) return NULL;
  for (const yaml_node_pair_t *pair = map->data.mapping.pairs.start; pair < map->data.mapping.pairs.top; pair++) {
    const yaml_node_t *key = yaml_document_get_node(&walk->document, pair->key);

    if (key->type == YAML_SCALAR_NODE && strcmp(ScalarOf(key), name) == 0) {
      return yaml_document_get_node(&walk->document, pair->value);
    }
  }
  return NULL;
}

/* A JSON report is YAML too, and stands for the options that it was made with. */
static bool VisitRoot(Walk *walk, const yaml_node_t *root)
{
  const yaml_node_t *options = FindValue(walk, root, "options");

  return Visit(walk, options && FindValue(walk, root, "runs") ? options : root, 0);
}

static bool ReadDocuments(Reader *reader, const Text *text)
{
  Walk          walk = {.reader = reader};
  yaml_parser_t parser;
  bool          ok = true, ended = false;

  if (!StartParser(reader, &parser, text)) return false;
  while (ok && !ended && yaml_parser_load(&parser, &walk.document)) {
    const yaml_node_t *root = yaml_document_get_root_node(&walk.document);

    ended = !root;
    ok    = ended || VisitRoot(&walk, root);
    yaml_document_delete(&walk.document);
  }
  if (ok && !ended) ok = FailToParse(reader, &parser, text);
  yaml_parser_delete(&parser);
  TextDestroy(&walk.name);
  return ok;
}

bool ReadYaml(Reader *reader, const char *text)
{
  Text plain = {0};

  TextAppendPlain(&plain, text);
  const bool ok = CheckTokens(reader, &plain) && ReadDocuments(reader, &plain);
  TextDestroy(&plain);
  return ok;
}
