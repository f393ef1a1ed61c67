using Gradless.Cli.Options;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

internal sealed class MinimizeCommand() : FunctionCommand(
    "minimize",
    "Find a local minimum of a formula, a program or a study.",
    Catalogue.Start,
    [Catalogue.TypicalSizes, .. Catalogue.OfMinimize])
{
    private const int DefaultEvaluationsPerVariable = 1000;

    public override string Examples => """
        gradless minimize "(1-x)^2 + 100*(y-x^2)^2" --start x=-1.2 y=1
        gradless minimize --start r=1e3 c=1e-7 --bounds r=10:1e5 c=1e-9: --workers 4 --journal run.jsonl -- ./simulate {r} {c}
        gradless minimize --start r=1e3 --template filter.cir --pattern "cost = (\S+)" -- ngspice -b filter.cir
        gradless minimize --start a=1 b=2 --stream -- python3 model.py
        gradless minimize study.toml --max-evaluations 500
        """;

    protected override async Task<int> RunAsync(Request request, Terminal terminal, Interruption interruption)
    {
        var options = ReadOptions(request);
        MinimizeOptions With(Journal? journal) =>
            options with { Journal = journal, BatchSize = options.BatchSize ?? journal?.Recorded?.BatchSize ?? request.Workers };

        var result = await new Run(request, terminal, interruption.Token).ExecuteAsync(
            new(options.Maximize ? Goal.Maximize : Goal.Minimize, options.MaxEvaluations, options.MaxTime),
            (formula, journal) => Minimizer.Minimize(formula, request.Start, With(journal), interruption.Token),
            (program, journal) => Minimizer.MinimizeAsync(program, request.Start, With(journal), interruption.Token));
        Print(result, options.Method, request, terminal);
        return result.Status switch
        {
            _ when result.Converged => ExitCode.Success,
            MinimizeStatus.Cancelled => interruption.Code,
            MinimizeStatus.NoFiniteValue or MinimizeStatus.Unbounded or MinimizeStatus.Faulted => ExitCode.NoResult,
            _ => double.IsFinite(result.Value) ? ExitCode.StoppedEarly : ExitCode.NoResult,
        };
    }

    private static MinimizeOptions ReadOptions(Request request)
    {
        var settings = request.Settings;
        return request.WithSharedOptions(new MinimizeOptions
        {
            MaxEvaluations = DefaultEvaluationsPerVariable * (request.Names.Length + 1),
            Method = settings[Catalogue.Method]?.AsChoice(("adaptive", Method.Adaptive), ("frame-cg", Method.FrameConjugateGradient)) ?? Method.Adaptive,
            Basis = request.Basis,
            Maximize = settings.IsOn(Catalogue.Maximize),
            TypicalSizes = request.Variables.Any(variable => variable.TypicalSize is not null) ? [.. request.Variables.Select(SizeOf)] : null,
            ValueTolerance = settings[Catalogue.ValueTolerance]?.AsNumber(),
            PointTolerance = settings[Catalogue.PointTolerance]?.AsNumber(),
            Target = settings[Catalogue.Target]?.AsNumber(),
            MaxTime = settings[Catalogue.MaxTime]?.AsDuration(),
            BatchSize = settings[Catalogue.BatchSize]?.AsCount(),
        });
    }

    /// <summary>The library takes sizes for all variables or for none, and a user may give some.</summary>
    private static double SizeOf(Variable variable) => variable.TypicalSize ?? (variable.Start == 0 ? 1 : Math.Abs(variable.Start));

    private static void Print(MinimizeResult result, Method method, Request request, Terminal terminal)
    {
        bool faulted = result.Status == MinimizeStatus.Faulted;
        bool hasPoint = double.IsFinite(result.Value);
        string message = faulted ? result.Exception!.Message : Wording.WithNames(result.Message, request.Names);
        if (faulted || !hasPoint)
        {
            terminal.Error(message);
        }

        if (request.Settings.IsOn(Catalogue.Json))
        {
            new MinimizeOutput(result, request.Names, message, method).WriteJson(terminal.Output);
        }
        else if (hasPoint)
        {
            new MinimizeOutput(result, request.Names, faulted ? "The run stopped on an error. This is its best point." : message, method).WriteText(terminal.Output);
        }

        if (result.Status is MinimizeStatus.Cancelled or MinimizeStatus.OutOfTime or MinimizeStatus.OutOfBudget && request.Settings.Has(Catalogue.Journal))
        {
            terminal.Note($"To go on, run the same command again{(result.Status == MinimizeStatus.OutOfBudget ? " with a higher --max-evaluations" : "")}.");
        }
    }
}
