# Times glmnet for bench. The protocol is described in peer.go.
# glmnet solves the Lasso that has the same solution, for which it is told the
# optimal residual: its penalty is then lambda * residual / rows.

if (!suppressMessages(requireNamespace("glmnet", quietly = TRUE))) quit()
glmnet::glmnet.control(fdev = 0, devmax = 1) # never cut a path short

load_data <- function(path, rows) {
  file <- file(path, "rb")
  on.exit(close(file))
  y <- readBin(file, "double", rows, endian = "little")
  x <- readBin(file, "double", file.size(path) / 8 - rows, endian = "little")
  dim(x) <- c(rows, length(x) / rows)
  # glmnet drops a constant column, even with no intercept. Negating one row keeps
  # the problem and the column.
  x[1, ] <- -x[1, ]
  y[1] <- -y[1]
  list(x = x, y = y)
}

fit <- function(data, penalties, tolerance) {
  suppressWarnings(glmnet::glmnet(
    data$x, data$y,
    lambda = penalties, thresh = tolerance, maxit = 1e9, intercept = FALSE, standardize = FALSE,
    type.gaussian = if (nrow(data$x) > ncol(data$x)) "covariance" else "naive"
  ))$beta
}

objective <- function(data, beta, lambda) {
  support <- which(beta != 0)
  sqrt(sum((data$x[, support, drop = FALSE] %*% beta[support] - data$y)^2)) + lambda * sum(abs(beta))
}

measure <- function(data, tolerance, repeats, budget, levels) {
  times <- c()
  while (length(times) < repeats && sum(times) < budget) {
    began <- Sys.time()
    path <- fit(data, levels[, 1] * levels[, 2] / nrow(data$x), tolerance)
    times <- c(times, as.numeric(Sys.time() - began, units = "secs"))
  }
  reached <- sapply(seq_len(ncol(path)), function(k) objective(data, path[, k], levels[k, 1]))
  paste(sprintf("%.17g", c(min(times), reached)), collapse = " ")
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

say <- function(text) {
  cat(text, "\n", sep = "")
  flush(stdout())
}

# Small fits, tall and wide, load and compile what R would leave for the first call.
for (columns in c(3, 8)) measure(list(x = matrix(rnorm(5 * columns), 5), y = 1:5), 1e-7, 3, 60, cbind(c(0.2, 0.1), 1))
say(format(packageVersion("glmnet")))
input <- file("stdin", "r")
while (length(line <- readLines(input, 1)) > 0) {
  words <- strsplit(line, "\t")[[1]]
  if (words[1] == "load") {
    data <- NULL
    data <- load_data(words[2], as.numeric(words[3]))
    invisible(gc())
    say("loaded")
    next
  }
  request <- as.numeric(words[-1])
  repeats <- request[3]
  budget <- request[4]
  wait <- if (repeats > 1) 2 * request[2] + budget else request[2]
  say(in_child(measure(data, request[1], repeats, budget, matrix(request[-(1:4)], ncol = 2)), wait))
}
