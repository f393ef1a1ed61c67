using System.CommandLine;
using Gradless.Benchmarks;

var root = new RootCommand("Counts evaluations, measures accuracy, and times the installed tool.")
{
    DerivativesCommand.Create(),
    ConstrainedCommand.Create(),
    DiscreteCommand.Create(),
    ExploreCommand.Create(),
    FitCommand.Create(),
    FormsCommand.Create(),
    FrontsCommand.Create(),
    GlobalCommand.Create(),
    KillsCommand.Create(),
    KnownCommand.Create(),
    LargeCommand.Create(),
    MinimizeCommand.Create(),
    PaperCommand.Create(),
    ProgramsCommand.Create(),
    UncertaintyCommand.Create(),
    VerdictsCommand.Create(),
};
return root.Parse(args).Invoke();
