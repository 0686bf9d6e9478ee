// Seeded random calls, some with bad arguments: random SEED COUNT. scripts/check-c runs it under Valgrind.
//
// Each array is on the heap and just as long as its count says, so that a read beyond it shows.

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <saddlebound.h>

#define EXPECT(condition)  \
    ((condition) ? (void)0 \
                 : (fprintf(stderr, "call %d, line %d: %s (%s)\n", calls, __LINE__, #condition, sb_last_error()), exit(1)))
#define LENGTH(array) (int)(sizeof(array) / sizeof *(array))
#define ONE_OF(type, ...) ((type[]){__VA_ARGS__})[below(LENGTH(((type[]){__VA_ARGS__})))]

enum { SLOTS = 3, KINDS = 26 };

static uint64_t state;
static int calls, variables, rows, borrowed_count;
static void *borrowed[16];
static sb_model *models[SLOTS];
static sb_result *results[SLOTS];
// What is read goes here, so that Valgrind sees it used.
static volatile double sink;

static int below(int count) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return count > 0 ? (int)(state >> 33) % count : 0;
}

static int is_bad(void) { return below(40) == 0; }

static double real(void) {
    return is_bad() ? ONE_OF(double, NAN, INFINITY, -INFINITY, 1e308, -1e20, 5e-324) : (below(17) - 8) / 2.0;
}

static double lower(void) { return below(4) ? -fabs(real()) : below(2) ? real() : -INFINITY; }
static double upper(void) { return -lower(); }
static int index_below(int count) { return is_bad() ? ONE_OF(int, -1, count, INT_MAX, INT_MIN) : below(count); }
static int variable(void) { return index_below(variables); }
static int type(void) { return below(3) ? below(2) : index_below(4); }
static int sense(void) { return is_bad() ? 0 : ONE_OF(int, SB_MINIMIZE, SB_MAXIMIZE); }
static int count(void) { return is_bad() ? ONE_OF(int, -1, INT_MIN) : below(4); }
static const char *name(void) { return is_bad() ? "\xc3(" : ONE_OF(const char *, NULL, NULL, "", "a", "b c", "é\n", "end"); }

static const char *path(void) {
    return is_bad() ? ONE_OF(const char *, NULL, "", ".", "no/such.lp", "\xff.lp", "a.proof")
                    : ONE_OF(const char *, "a.lp", "a.mps.gz", "a.nl", "a.qplib");
}

// It lasts until the next call.
static void *room(int count, size_t size) {
    if (is_bad()) return NULL;
    EXPECT(borrowed_count < LENGTH(borrowed));
    return borrowed[borrowed_count++] = malloc(count > 0 ? count * size : 0);
}

#define ARRAY_OF(type, function)                              \
    static type *function(int count, type (*draw)(void)) {    \
        type *all = room(count, sizeof *all);                 \
        for (int k = 0; all && k < count; k++) all[k] = draw(); \
        return all;                                           \
    }
typedef const char *text;
ARRAY_OF(int, ints)
ARRAY_OF(double, reals)
ARRAY_OF(text, texts)

// Mostly a well-formed expression, of at most 40 tokens.
static int draw_tokens(sb_token *all, int depth) {
    int op = depth == 0 ? ONE_OF(int, SB_OP_CONSTANT, SB_OP_VARIABLE, SB_OP_VARIABLE)
             : below(2) ? SB_OP_NEGATE + below(SB_OP_SIGNED_POWER - SB_OP_NEGATE + 1)
                        : ONE_OF(int, SB_OP_SUM, SB_OP_MIN, SB_OP_MAX, SB_OP_ADD, SB_OP_SUBTRACT, SB_OP_MULTIPLY,
                                 SB_OP_DIVIDE, SB_OP_POWER, SB_OP_IF_POSITIVE);
    int operands = depth == 0 ? 0 : op >= SB_OP_NEGATE ? 1 : op >= SB_OP_ADD && op <= SB_OP_POWER ? 2 : 3, used = 0;
    for (int k = 0; k < operands; k++) used += draw_tokens(all + used, below(depth));
    double value = op == SB_OP_VARIABLE ? variable() : op == SB_OP_CONSTANT || op >= SB_OP_LOG_BASE ? real() : 0;
    all[used] = (sb_token){op, op >= SB_OP_SUM && op <= SB_OP_MAX ? 3 : value};
    if (is_bad()) all[used] = (sb_token){below(70), real()};
    return used + 1;
}

static sb_token *tokens(int *length) {
    sb_token drawn[40];
    *length = draw_tokens(drawn, below(4));
    sb_token *all = room(*length, sizeof *all);
    if (all) memcpy(all, drawn, *length * sizeof *all);
    if (is_bad()) *length = below(*length) - 1;
    return all;
}

static void read_point(const double *point, int length) {
    for (int j = 0; j < length; j++) EXPECT(isfinite(point[j]));
}

static int watch(const sb_progress *now, void *data) {
    if (now->point) read_point(now->point, variables);
    return (void)data, now->nodes > 5;
}

// It draws nothing, since how often it is called depends on the clock.
static int separate(sb_lazy *lazy, const double *point, void *data) {
    const int index = data ? 0 : -1;
    const double one = 1;
    const sb_token size[] = {{SB_OP_VARIABLE, index}, {SB_OP_ABS, 0}};
    read_point(point, variables);
    if (variables == 0 || fabs(point[0]) < 1.5) return 0;
    return point[0] > 0 ? sb_lazy_add_linear_row(lazy, -INFINITY, 1, 1, &index, &one)
                        : sb_lazy_add_nonlinear_row(lazy, 0, 1, 2, size);
}

static void listen(int level, const char *line, void *data) {
    (void)data, sink += level + strlen(line);
}

// Puts a model in its slot, with limits that keep its solves short.
static int replace(int slot, int code, sb_model **made) {
    EXPECT((code == SB_OK) == (*made != NULL));
    if (code != SB_OK) return code;
    sb_model_free(models[slot]);
    models[slot] = *made;
    EXPECT(!sb_set_option(*made, "node-limit", "10") && !sb_set_option(*made, "time-limit", "60"));
    return sb_set_option(*made, "threads", "1");
}

static int solve(sb_model *model, int slot) {
    sb_result_free(results[slot]);
    int code = sb_solve(model, &results[slot]);
    const sb_result *result = results[slot];
    EXPECT((code == SB_OK) == (result != NULL));
    if (!result) return code;
    EXPECT(strcmp(sb_status_name(result->status), "unknown") && result->variable_count == variables);
    // The solver reports a panic of its own as a reason.
    EXPECT(!strstr(result->reason, " failed: ") || !fprintf(stderr, "%s\n", result->reason));
    for (int k = 0; k < result->point_count; k++) read_point(result->points[k], variables);
    return code;
}

static int check_proof(sb_model *model, int slot) {
    if (below(3) || sb_set_option(model, "proof", "a.proof") || solve(model, slot)) {
        return sb_check_proof(model, below(4) ? "a.proof" : path(), room(1, sizeof(int)), room(1, sizeof sink), NULL);
    }
    int code = sb_check_proof(model, "a.proof", NULL, NULL, NULL);
    EXPECT(code == SB_OK);
    return code;
}

static int explain(sb_model *model) {
    sb_conflict *conflict;
    int code = sb_explain(model, &conflict);
    EXPECT((code == SB_OK) == (conflict != NULL));
    for (int k = 0; conflict && k < conflict->member_count + conflict->repair_count; k++) {
        sb_member member = k < conflict->member_count ? conflict->members[k] : conflict->repair[k - conflict->member_count];
        int most = member.kind == SB_MEMBER_OBJECTIVE ? 1 : member.kind >= SB_MEMBER_VARIABLE_LOWER ? variables : rows;
        EXPECT(member.index >= 0 && member.index < most && strlen(conflict->text) > 0);
    }
    sb_conflict_free(conflict);
    return code;
}

static int add_linear_rows(sb_model *model) {
    int n = count(), entries = 0, *starts = room(n + 1, sizeof *starts);
    for (int i = 0; starts && i <= n; i++) starts[i] = entries += i ? below(4) : below(2);
    if (starts && n > 0 && is_bad()) starts[below(n)] = ONE_OF(int, -1, entries + 1, INT_MAX);
    return sb_add_linear_rows(model, n, reals(n, lower), reals(n, upper), starts, ints(entries, variable),
                              reals(entries, real), texts(n, name));
}

static int set_option(sb_model *model) {
    switch (below(4)) {
    case 0: return sb_set_option(model, "proof", below(2) ? "a.proof" : ONE_OF(text, NULL, "", "no/such", "a.lp"));
    case 1: return sb_set_option(model, "bound", ONE_OF(text, NULL, "auto", "sdp", "b-mc", "dc", "none"));
    case 2: return sb_set_option(model, ONE_OF(text, NULL, "", "\xff", "threads"), ONE_OF(text, "2", "0", "two"));
    default: return sb_set_option(model, ONE_OF(text, "checkpoint", "resume"), below(4) ? NULL : "a.checkpoint");
    }
}

static int make_call(int kind, sb_model *model, int slot) {
    int n = count(), m = count(), code;
    sb_model *made;
    const sb_token *formula;
    const char *shown = "";
    switch (kind) {
    case 0: return is_bad() ? sb_model_new(NULL) : replace(slot, sb_model_new(&made), &made);
    case 1: return replace(slot, sb_model_read(path(), &made), &made);
    case 2: return replace(below(SLOTS), sb_model_copy(model, &made), &made);
    case 3: return sb_model_write(model, path());
    case 4: return sb_add_variables(model, n, reals(n, lower), reals(n, upper), ints(n, type), texts(n, name));
    case 5: return add_linear_rows(model);
    case 6:
        return sb_add_quadratic_row(model, lower(), upper(), n, ints(n, variable), reals(n, real), m, ints(m, variable),
                                    ints(m, variable), reals(m, real), name());
    case 7: return formula = tokens(&n), sb_add_nonlinear_row(model, lower(), upper(), n, formula, name());
    case 8:
        code = variable();
        sb_set_bounds(model, code, 0, 1);
        return sb_add_indicator(model, code, index_below(2), lower(), upper(), n, ints(n, variable), reals(n, real), name());
    case 9: return sb_add_sos(model, 1 + (is_bad() ? 2 : below(2)), n, ints(n, variable), reals(n, real), name());
    case 10:
        return sb_set_objective(model, sense(), real(), n, ints(n, variable), reals(n, real), m, ints(m, variable),
                                ints(m, variable), reals(m, real));
    case 11: return formula = tokens(&n), sb_set_nonlinear_objective(model, sense(), n, formula);
    case 12: return sb_set_bounds(model, variable(), lower(), upper());
    case 13: return sb_set_sides(model, index_below(rows), lower(), upper());
    case 14: return set_option(model);
    case 15: return sb_set_option_number(model, ONE_OF(text, "gap", "cutoff", "seed", "points", "proof"), real());
    case 16: return (below(2) ? sb_set_start : sb_set_priorities)(model, n, ints(n, variable), reals(n, real));
    case 17: return sb_set_progress_callback(model, below(2) ? watch : NULL, NULL);
    case 18: return sb_set_lazy_callback(model, below(4) ? NULL : separate, below(4) ? &state : NULL);
    case 19: return below(4) ? sb_set_log_callback(below(2) ? listen : NULL, NULL) : sb_cancel(model);
    case 20: return is_bad() ? sb_solve(model, NULL) : solve(model, slot);
    case 21: return below(3) ? sb_explain(model, NULL) : explain(model);
    case 22: return sb_get_duals(model, results[slot], room(rows, sizeof(double)), room(variables, sizeof(double)));
    case 23: return check_proof(model, slot);
    case 24:
        code = sb_get_variable(model, variable(), room(1, sizeof sink), NULL, room(1, sizeof n), &shown);
        return sink += strlen(shown), code;
    default: return code = sb_get_row_name(model, index_below(rows), &shown), sink += strlen(shown), code;
    }
}

int main(int word_count, char **words) {
    EXPECT(word_count == 3);
    state = strtoull(words[1], NULL, 10);
    int passed[KINDS] = {0}, failed[KINDS] = {0}, refusals = 0;
    for (; calls < atoi(words[2]); calls++) {
        int slot = below(SLOTS), variables_after = 0, rows_after = 0;
        sb_model *model = is_bad() ? NULL : models[slot];
        variables = rows = 0;
        EXPECT(sb_get_size(model, &variables, &rows) == (model ? SB_OK : SB_ERROR_ARGUMENT));
        int kind = !models[slot] ? 0 : model && variables < 2 && below(2) ? 4 : below(KINDS);
        // Models are replaced less often, so that they grow.
        if (models[slot] && kind < 3 && below(2)) kind = 5 + below(7);
        int code = make_call(kind, model, slot);
        while (borrowed_count > 0) free(borrowed[--borrowed_count]);
        EXPECT(code >= SB_OK && code < SB_ERROR_BUSY);
        (code == SB_OK ? passed : failed)[kind]++;
        if (code == SB_OK) continue;
        refusals++;
        EXPECT(strlen(sb_last_error()) > 0);
        sb_get_size(model, &variables_after, &rows_after);
        EXPECT(variables_after == variables && rows_after == rows);
    }
    for (int kind = 1; kind < KINDS; kind++) EXPECT(passed[kind] > 0 && (failed[kind] > 0 || kind == 19));
    printf("%d calls, of which %d were refused, and %d solves\n", calls, refusals, passed[20]);
    for (int slot = 0; slot < SLOTS; slot++) sb_model_free(models[slot]), sb_result_free(results[slot]);
    return 0;
}
