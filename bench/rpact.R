# Times rpact on a one-sided test with twenty looks. Prints: label, seconds, value.
suppressMessages(library(rpact))
information <- (1:20) / 20
bounds <- rbind(rep(-Inf, 20), 2.04 / sqrt(information))
survival <- function() {
  p <- getGroupSequentialProbabilities(bounds, information)
  1 - sum(p[3, ] - p[2, ])
}
value <- survival()
seconds <- min(replicate(7, system.time(for (i in 1:40) survival())[["elapsed"]] / 40))
cat("default", seconds, sprintf("%.17g", value), "\n")
