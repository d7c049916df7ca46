# Times glmnet, ncvreg or grpreg for bench. The protocol is described in peer.go.

package <- commandArgs(trailingOnly = TRUE)[1]
if (!suppressMessages(requireNamespace(package, quietly = TRUE))) quit()

load_data <- function(path) {
  file <- file(path, "rb")
  on.exit(close(file))
  read <- function(count) readBin(file, "double", count, endian = "little")
  sizes <- read(3)
  y <- read(sizes[1])
  if (sizes[3] == 0) {
    x <- read(sizes[1] * sizes[2])
    dim(x) <- sizes[1:2]
  } else {
    starts <- read(sizes[2] + 1)
    rows <- read(sizes[3])
    x <- Matrix::sparseMatrix(i = rows, p = starts, x = read(sizes[3]), dims = sizes[1:2], index1 = FALSE)
  }
  list(x = x, y = y)
}

# best_of returns the last value of work, and its least time.
best_of <- function(work, repeats, budget) {
  times <- c()
  while (length(times) < repeats && sum(times) < budget) {
    began <- Sys.time()
    value <- work()
    times <- c(times, as.numeric(Sys.time() - began, units = "secs"))
  }
  list(value = value, seconds = min(times))
}

# Each package's ten-fold cross-validation with other penalties. A group is five neighbouring columns.
groups <- function(x) (seq_len(ncol(x)) - 1) %/% 5 + 1
other_penalties <- list(
  glmnet = list(ridge = function(x, y) glmnet::cv.glmnet(x, y, alpha = 0.5)),
  ncvreg = list(
    scad = function(x, y) ncvreg::cv.ncvreg(x, y, penalty = "SCAD"),
    mcp = function(x, y) ncvreg::cv.ncvreg(x, y, penalty = "MCP")
  ),
  grpreg = list(
    group = function(x, y) grpreg::cv.grpreg(x, y, groups(x), penalty = "grLasso"),
    "group-mcp" = function(x, y) grpreg::cv.grpreg(x, y, groups(x), penalty = "grMCP")
  )
)[[package]]

with_penalty <- function(data, job, repeats, budget) {
  stopifnot(package == "glmnet" || is.matrix(data$x))
  set.seed(0)
  sprintf("%.17g", best_of(function() suppressWarnings(other_penalties[[job]](data$x, data$y)), repeats, budget)$seconds)
}

# with_defaults times a path or a cross-validation, and writes its answers.
with_defaults <- function(data, job, file, repeats, budget) {
  if (package == "glmnet") glmnet::glmnet.control(factory = TRUE)
  if (job %in% names(other_penalties)) {
    return(with_penalty(data, job, repeats, budget))
  }
  tool <- if (job == "cv") glmnet::cv.glmnet else glmnet::glmnet
  set.seed(0)
  run <- best_of(function() suppressWarnings(tool(data$x, data$y)), repeats, budget)
  path <- if (job == "cv") run$value$glmnet.fit else run$value
  kept <- if (job == "cv") match(run$value$lambda.min, path$lambda) else seq_along(path$lambda)
  writeBin(c(rbind(path$lambda[kept], as.matrix(path$beta[, kept, drop = FALSE]))), file, endian = "little")
  sprintf("%.17g", run$seconds)
}

# In the race glmnet solves the Lasso that has the same solution, for which it is told
# the optimal residual: its penalty is then lambda * residual / rows.
fit <- function(data, penalties, tolerance) {
  suppressWarnings(glmnet::glmnet(
    data$x, data$y,
    lambda = penalties, thresh = tolerance, maxit = 1e9, intercept = FALSE, standardize = FALSE,
    type.gaussian = if (nrow(data$x) > ncol(data$x)) "covariance" else "naive"
  ))$beta
}

# glmnet drops a constant column, even with no intercept. Negating one row keeps the
# problem and the column.
negate_first_row <- function(data) {
  data$x[1, ] <- -data$x[1, ]
  data$y[1] <- -data$y[1]
  data$negated <- TRUE
  data
}

objective <- function(data, beta, lambda) {
  support <- which(beta != 0)
  sqrt(sum((data$x[, support, drop = FALSE] %*% beta[support] - data$y)^2)) + lambda * sum(abs(beta))
}

measure <- function(data, tolerance, repeats, budget, levels) {
  glmnet::glmnet.control(fdev = 0, devmax = 1) # never cut a path short
  run <- best_of(function() fit(data, levels[, 1] * levels[, 2] / nrow(data$x), tolerance), repeats, budget)
  reached <- sapply(seq_len(ncol(run$value)), function(k) objective(data, run$value[, k], levels[k, 1]))
  paste(sprintf("%.17g", c(run$seconds, reached)), collapse = " ")
}

# in_child returns the value of work, from a process that a cap can end.
in_child <- function(work, cap) {
  child <- parallel::mcparallel(work)
  answer <- parallel::mccollect(child, wait = FALSE, timeout = cap)
  if (is.null(answer)) {
    tools::pskill(child$pid, tools::SIGKILL)
    suppressWarnings(parallel::mccollect(child))
    return("capped")
  }
  if (is.null(answer[[1]]) || inherits(answer[[1]], "try-error")) "failed" else answer[[1]]
}

# in_place spares a quick job the page faults of a child. Its cap acts between fits.
in_place <- function(work, cap) {
  began <- Sys.time()
  on.exit(setTimeLimit())
  setTimeLimit(elapsed = cap)
  tryCatch(work, error = function(e) if (difftime(Sys.time(), began, units = "secs") >= cap) "capped" else "failed")
}

say <- function(text) {
  cat(text, "\n", sep = "")
  flush(stdout())
}

# Small fits, tall and wide, load and compile what R would leave for the first call.
first_job <- if (package == "glmnet") "cv" else names(other_penalties)[1]
if (package == "glmnet") {
  for (columns in c(3, 8)) measure(list(x = matrix(rnorm(5 * columns), 5), y = 1:5), 1e-7, 3, 60, cbind(c(0.2, 0.1), 1))
}
for (k in 1:2) with_defaults(list(x = matrix(rnorm(300), 30), y = rnorm(30)), first_job, tempfile(), 1, 60)
say(format(packageVersion(package)))
input <- file("stdin", "r")
while (length(line <- readLines(input, 1)) > 0) {
  words <- strsplit(line, "\t")[[1]]
  if (words[1] == "load") {
    data <- NULL
    data <- load_data(words[2])
    invisible(gc())
    say("loaded")
    next
  }
  request <- as.numeric(words[-(1:2)])
  repeats <- request[2]
  budget <- request[3]
  wait <- if (repeats > 1) request[1] + budget else request[1]
  if (words[1] != "fit") {
    say(in_place(with_defaults(data, words[1], words[2], repeats, budget), wait))
    next
  }
  if (is.null(data$negated)) data <- negate_first_row(data)
  levels <- matrix(request[-(1:3)], ncol = 2)
  say(in_child(measure(data, as.numeric(words[2]), repeats, budget, levels), if (repeats > 1) wait + request[1] else wait))
}
