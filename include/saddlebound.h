// Saddlebound finds the proven global optimum of nonconvex quadratic and nonlinear problems.
// See docs/guides/c.md.
// scripts/header makes this file from src/c, with cbindgen. It is under MIT OR Apache-2.0.
//
// - A function that returns an int returns SB_OK or an SB_ERROR_*, which sb_last_error explains. A call that fails
//   leaves the model as it was, and sets the model, result or conflict that it was to make to NULL.
// - A pointer must be NULL, or be live and as long as its count says. An array of no entries may be NULL. The library
//   copies what it needs.
// - Indices start at 0. A bound or side of 1e20 or more in size, such as INFINITY, means that there is none.
// - Names are UTF-8. With NULL or "" for a name, or NULL for all names, variable j is "x<j>" and row i is "c<i>".
// - Threads may use different models freely, and may share one in the functions that take it as const.
// - A callback must return: no exception and no longjmp may leave it.
// - Only the library makes an sb_progress, sb_result or sb_conflict. A later version may add fields at their end, and
//   may add statuses and codes.

#ifndef SB_SADDLEBOUND_H
#define SB_SADDLEBOUND_H

#include <stdint.h>

// Success. A solve that finds no point, or ends at a limit, is a success with that status.
#define SB_OK 0

// A null pointer, a bad index, count or option, a NaN, or a model that makes no sense.
#define SB_ERROR_ARGUMENT 1

// A file cannot be read, understood or written.
#define SB_ERROR_FILE 2

// The options, the format or the function cannot take this model or row.
#define SB_ERROR_UNSUPPORTED 3

// What was asked for does not exist, such as duals where there is no point.
#define SB_ERROR_UNAVAILABLE 4

// The proof does not hold.
#define SB_ERROR_REJECTED 5

// Another call is using the model: on another thread, or the solve that runs this callback.
#define SB_ERROR_BUSY 6

// A bug in Saddlebound. Free the model, and please report the message.
#define SB_ERROR_INTERNAL 7

// The types of a variable. A binary is an integer from 0 to 1.
#define SB_CONTINUOUS 0

#define SB_INTEGER 1

// Zero, or between its bounds.
#define SB_SEMICONTINUOUS 2

// Zero, or an integer between its bounds.
#define SB_SEMIINTEGER 3

// The senses of an objective.
#define SB_MINIMIZE 1

#define SB_MAXIMIZE -1

// The operations of a token. The constant in `value`.
#define SB_OP_CONSTANT 1

// The variable whose index is in `value`.
#define SB_OP_VARIABLE 2

// Of as many operands as `value` says, and at least one.
#define SB_OP_SUM 10

#define SB_OP_MIN 11

#define SB_OP_MAX 12

// Of two operands.
#define SB_OP_ADD 20

#define SB_OP_SUBTRACT 21

#define SB_OP_MULTIPLY 22

#define SB_OP_DIVIDE 23

// The base may be negative only if the exponent is one constant token, whole and at most 100000 in size.
#define SB_OP_POWER 24

// Of three operands: the second where the first is positive, and else the third.
#define SB_OP_IF_POSITIVE 30

// Of one operand, as are all that follow.
#define SB_OP_NEGATE 40

#define SB_OP_ABS 41

#define SB_OP_SQRT 42

#define SB_OP_EXP 43

#define SB_OP_LOG 44

#define SB_OP_SIN 45

#define SB_OP_COS 46

#define SB_OP_TAN 47

#define SB_OP_ASIN 48

#define SB_OP_ACOS 49

#define SB_OP_ATAN 50

#define SB_OP_SINH 51

#define SB_OP_COSH 52

#define SB_OP_TANH 53

#define SB_OP_ERF 54

#define SB_OP_FLOOR 55

#define SB_OP_CEIL 56

// 1 / (1 + exp(-x))
#define SB_OP_LOGISTIC 57

// x log(x), and 0 at 0.
#define SB_OP_XLOGX 58

// The logarithm to the base in `value`.
#define SB_OP_LOG_BASE 59

// sign(x) |x|^value, for a positive `value`.
#define SB_OP_SIGNED_POWER 60

// The statuses. The point is feasible, and the bound proves it optimal within the gap.
#define SB_STATUS_OPTIMAL 1

// It is proved that no point is feasible.
#define SB_STATUS_INFEASIBLE 2

// It is proved that the objective improves without limit.
#define SB_STATUS_UNBOUNDED 3

// Stopped, with the best point so far and a valid bound.
#define SB_STATUS_TIME_LIMIT 4

#define SB_STATUS_NODE_LIMIT 5

#define SB_STATUS_MEMORY_LIMIT 6

#define SB_STATUS_INTERRUPTED 7

// The search cannot close the gap, or a proof shows only a bound.
#define SB_STATUS_UNPROVEN 8

// The model is convex and the point meets the optimality conditions, but no proof of that exists.
#define SB_STATUS_NUMERICALLY_OPTIMAL 9

// It is proved that no point is better than the option "cutoff".
#define SB_STATUS_CUTOFF 10

// Only from sb_explain: the model has a point.
#define SB_STATUS_FEASIBLE 11

// The kinds of a member. A whole row.
#define SB_MEMBER_ROW 1

// A side of a row.
#define SB_MEMBER_ROW_LOWER 2

#define SB_MEMBER_ROW_UPPER 3

// A bound of a variable.
#define SB_MEMBER_VARIABLE_LOWER 4

#define SB_MEMBER_VARIABLE_UPPER 5

// That the objective must have a value, as log(x) has only for a positive x. Its index is 0.
#define SB_MEMBER_OBJECTIVE 6

// The levels of the log. A warning, such as for a doubtful line of a file.
#define SB_LOG_WARNING 1

// A line of the command's progress log.
#define SB_LOG_INFO 2

// The rows with which a lazy callback rejects a point. It lasts until the callback returns.
typedef struct sb_lazy sb_lazy;

// A problem with its options and callbacks. Its constraints of every kind are its rows, numbered from 0 in the order
// in which they were added. Of a file's, the linear and quadratic ones come first.
typedef struct sb_model sb_model;

// An expression is an array of these in postfix order: an operation follows its operands. So exp(x[3]) - 2 is
// {SB_OP_VARIABLE, 3}, {SB_OP_EXP, 0}, {SB_OP_CONSTANT, 2}, {SB_OP_SUBTRACT, 0}.
typedef struct {
  // One of SB_OP_*.
  int op;
  // 0, unless the operation says what it is.
  double value;
} sb_token;

// A running solve at one moment. It lasts until the callback returns.
typedef struct {
  // The value of the best point so far, or NaN.
  double objective;
  // The proved bound so far, or NaN.
  double bound;
  // As in sb_result.
  double gap;
  double seconds;
  int64_t nodes;
  int64_t open_nodes;
  // NULL, unless this call is for a point that is better than all before it.
  const double *point;
} sb_progress;

// Called about 100 times a second, for each better point, and at the end. Any answer but 0 stops the solve.
typedef int (*sb_progress_callback)(const sb_progress *progress, void *data);

// Sees a point that satisfies the rows so far. It accepts it by adding nothing to `lazy`, and rejects it by adding rows
// that cut it off and hold at every acceptable point. Any answer but 0 stops the solve without that point.
typedef int (*sb_lazy_callback)(sb_lazy *lazy, const double *point, void *data);

// Values are in the model's own sense, with its constant.
typedef struct {
  // One of SB_STATUS_*.
  int status;
  // The length of a point.
  int variable_count;
  // The value of the best point, or NaN.
  double objective;
  // No feasible point is better than this, whatever the status. NaN if no finite bound is known.
  double bound;
  // |objective - bound| / max(|objective|, 1e-10), or NaN.
  double gap;
  double seconds;
  int64_t nodes;
  // The best point, or NULL.
  const double *point;
  // The points that were found, best first and at most as many as the option "points", and their values.
  int point_count;
  const double *const *points;
  const double *objectives;
  // Why the status is what it is, or "".
  const char *reason;
  // NULL, unless the proof or the checkpoint could not be written. The rest is valid all the same.
  const char *write_error;
} sb_result;

// A part of a conflict or of a repair.
typedef struct {
  // One of SB_MEMBER_*.
  int kind;
  // Of the row or the variable.
  int index;
  // What a repair adds to the side or bound. 0 in a conflict.
  double change;
} sb_member;

// What sb_explain found.
typedef struct {
  // SB_STATUS_INFEASIBLE, SB_STATUS_FEASIBLE, or what ended the search before either was known.
  int status;
  // 1 if each member was shown to be needed.
  int is_irreducible;
  // 1 if the sum of the repair's changes, without their signs, is proved to be the least.
  int is_repair_least;
  // Rows and bounds that are proved to conflict. Integers stay whole without being listed.
  int member_count;
  const sb_member *members;
  // Changes that give the model a point, if any were found.
  int repair_count;
  const sb_member *repair;
  // All of this as the command prints it.
  const char *text;
} sb_conflict;

// Gets a line without its line break. It runs on any thread, one call at a time, and must not call the library.
typedef void (*sb_log_callback)(int level, const char *line, void *data);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, such as "1.2.3".
const char *sb_version(void);

// Why the last call that failed on this thread did so, or "". It lasts until another one fails there.
const char *sb_last_error(void);

// Makes a model with no variables, no rows, the objective 0 and the default options.
int sb_model_new(sb_model **model);

// Makes a model from an LP, MPS, QPLIB, .nl or BoxQP file, which may be packed with gzip, bzip2 or xz.
int sb_model_read(const char *path, sb_model **model);

// Makes a model of its own with the same problem, options and callbacks.
int sb_model_copy(const sb_model *model, sb_model **copy);

// Writes an .lp, .mps, .qplib or .nl file, as the extension says, packed if .gz, .bz2 or .xz follows it.
int sb_model_write(const sb_model *model, const char *path);

// Frees a model that no call is using. NULL is allowed. Its results and conflicts outlive it.
void sb_model_free(sb_model *model);

// The numbers of variables and of rows, which are also the next indices. Either output may be NULL.
int sb_get_size(const sb_model *model, int *variables, int *rows);

// A variable's bounds, type and name. Any output may be NULL. The name lasts as long as the model.
int sb_get_variable(const sb_model *model, int variable, double *lower, double *upper, int *type, const char **name);

// A row's name, which lasts as long as the model.
int sb_get_row_name(const sb_model *model, int row, const char **name);

// Adds `count` variables. With `types` NULL they are continuous.
int sb_add_variables(sb_model *model,
                     int count,
                     const double *lower,
                     const double *upper,
                     const int *types,
                     const char *const *names);

// Adds `count` rows `lower[i] <= sum of values[k] * x[indices[k]] <= upper[i]`, where k runs from `starts[i]` to
// `starts[i + 1] - 1`. So `starts` has `count + 1` entries.
int sb_add_linear_rows(sb_model *model,
                       int count,
                       const double *lower,
                       const double *upper,
                       const int *starts,
                       const int *indices,
                       const double *values,
                       const char *const *names);

// Adds the row `lower <= f(x) <= upper`, where f is the sum of `count` terms `values[k] * x[indices[k]]` and of
// `products` terms `factors[k] * x[first[k]] * x[second[k]]`. Nothing is halved.
int sb_add_quadratic_row(sb_model *model,
                         double lower,
                         double upper,
                         int count,
                         const int *indices,
                         const double *values,
                         int products,
                         const int *first,
                         const int *second,
                         const double *factors,
                         const char *name);

// Adds the row `lower <= f(x) <= upper`, where f is `count` tokens.
int sb_add_nonlinear_row(sb_model *model,
                         double lower,
                         double upper,
                         int count,
                         const sb_token *tokens,
                         const char *name);

// Adds a linear row that must hold only where the variable `binary` equals `value`, which is 0 or 1.
int sb_add_indicator(sb_model *model,
                     int binary,
                     int value,
                     double lower,
                     double upper,
                     int count,
                     const int *indices,
                     const double *values,
                     const char *name);

// Adds a special ordered set as a row. Of type 1, at most one of the variables is nonzero. Of type 2, at most two
// are, which are neighbours in the order of their weights in `values`.
int sb_add_sos(sb_model *model, int type, int count, const int *indices, const double *values, const char *name);

// Replaces the objective with `constant` plus terms as in sb_add_quadratic_row. Nothing is halved.
int sb_set_objective(sb_model *model,
                     int sense,
                     double constant,
                     int count,
                     const int *indices,
                     const double *values,
                     int products,
                     const int *first,
                     const int *second,
                     const double *factors);

// Replaces the objective with `count` tokens.
int sb_set_nonlinear_objective(sb_model *model, int sense, int count, const sb_token *tokens);

// Replaces a variable's bounds.
int sb_set_bounds(sb_model *model, int variable, double lower, double upper);

// Replaces the sides of a linear or quadratic row from arrays or from a file. They limit its terms, without any
// constant that the file had among those. Other rows give SB_ERROR_UNSUPPORTED.
int sb_set_sides(sb_model *model, int row, double lower, double upper);

// Sets an option by the name of the command's flag, with - or _ inside: "time-limit", "gap", "threads", "proof" and so
// on. A switch takes "1" or "0". "points" is how many good and distinct points to look for. With `value` NULL, the
// option gets its default back.
int sb_set_option(sb_model *model, const char *name, const char *value);

// As sb_set_option, for a number or a switch.
int sb_set_option_number(sb_model *model, const char *name, double value);

// Replaces the starting point with the values of `count` variables. It may be partial or infeasible.
int sb_set_start(sb_model *model, int count, const int *indices, const double *values);

// Replaces the branching priorities. Variables with a higher one are split first, and those left out have 0.
int sb_set_priorities(sb_model *model, int count, const int *indices, const double *values);

// Sets the progress callback, or removes it with NULL. It runs on the thread that called sb_solve, and gets `data`.
int sb_set_progress_callback(sb_model *model, sb_progress_callback callback, void *data);

// The same for the lazy callback. A solve with one takes no "proof", "checkpoint" or "resume".
int sb_set_lazy_callback(sb_model *model, sb_lazy_callback callback, void *data);

// In a lazy callback, adds `lower <= sum of values[k] * x[indices[k]] <= upper`. If it fails, so does sb_solve.
int sb_lazy_add_linear_row(sb_lazy *lazy,
                           double lower,
                           double upper,
                           int count,
                           const int *indices,
                           const double *values);

// The same for `count` tokens.
int sb_lazy_add_nonlinear_row(sb_lazy *lazy, double lower, double upper, int count, const sb_token *tokens);

// Finds and proves the global optimum. The model does not change. Free the result with sb_result_free.
int sb_solve(const sb_model *model, sb_result **result);

// Stops the model's running sb_solve, sb_explain or sb_get_duals, or else its next one. Any thread may call it, and so
// may a signal handler.
int sb_cancel(sb_model *model);

// Frees a result and all that it points to. NULL is allowed.
void sb_result_free(sb_result *result);

// A status as the command prints it, such as "time-limit", or "unknown".
const char *sb_status_name(int status);

// The rates at which the objective changes at the result's point as an active side or bound rises, with integers and
// choices held fixed. `duals` needs room for each row, and `reduced_costs` for each variable. Either may be NULL.
// It solves one linear program, and gives SB_ERROR_UNAVAILABLE if there is no point or no multipliers fit it.
int sb_get_duals(const sb_model *model, const sb_result *result, double *duals, double *reduced_costs);

// Verifies a proof that a solve wrote under the option "proof", without solving. Its point must meet the model's
// "feasibility-tolerance". One that does not hold gives SB_ERROR_REJECTED. The outputs are what it proves, as in
// sb_result, and any may be NULL.
int sb_check_proof(const sb_model *model, const char *path, int *status, double *objective, double *bound);

// Finds rows and bounds that conflict, and the least change that gives a point. At a limit, it gives the smallest
// conflict so far. It calls no progress or lazy callback. Free the conflict with sb_conflict_free.
int sb_explain(const sb_model *model, sb_conflict **conflict);

// Frees a conflict and all that it points to. NULL is allowed.
void sb_conflict_free(sb_conflict *conflict);

// Sets the log callback of the whole process, or removes it with NULL. Without one, the library logs nothing.
int sb_set_log_callback(sb_log_callback callback, void *data);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* SB_SADDLEBOUND_H */
