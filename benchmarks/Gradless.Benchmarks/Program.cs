using System.CommandLine;
using Gradless.Benchmarks;

var root = new RootCommand("Counts evaluations and measures accuracy. Nothing here is timed.")
{
    DerivativesCommand.Create(),
    PaperCommand.Create(),
};
return root.Parse(args).Invoke();
