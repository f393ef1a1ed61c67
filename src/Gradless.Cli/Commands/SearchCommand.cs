using Gradless.Cli.Commands.Results;
using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>A command that searches for a best point: minimize, maximize or fit.</summary>
internal abstract class SearchCommand(string name, string description, Setting[] own)
    : FunctionCommand(name, description, Catalogue.Start, own)
{
    /// <summary>Fills in the options of <see cref="Catalogue.OfSearch"/>, and those that all commands have.</summary>
    protected static T WithSearchOptions<T>(T options, Request request)
        where T : OptimizationOptions
    {
        var settings = request.Settings;
        if (settings.IsOn(Catalogue.Global) && request.Variables.Where(each => !each.HasBothBounds).ToArray() is [var first, ..] open)
        {
            throw settings[Catalogue.Global]!.Error(
                $"searches between bounds, and needs both for {Wording.List(open.Select(each => each.Name))}. "
                + $"Give them as in --bounds {first.Name}=LOW:HIGH, or as lower and upper in a study.");
        }

        OptimizationOptions search = options;
        return request.WithSharedOptions((T)(search with
        {
            ValueTolerance = settings[Catalogue.ValueTolerance]?.AsNumber(),
            PointTolerance = settings[Catalogue.PointTolerance]?.AsNumber(),
            Target = settings[Catalogue.Target]?.AsNumber(),
            BatchSize = settings[Catalogue.BatchSize]?.AsCount(),
            Global = settings.IsOn(Catalogue.Global),
        }));
    }

    /// <summary>Prints a result, and gives its exit code.</summary>
    internal static int Finish(Run run, MinimizeOutput output)
    {
        var (result, settings, terminal) = (output.Result, run.Request.Settings, run.Terminal);
        bool hasPoint = output.HasPoint;
        if (SetUpWarnings.After(run.Request, result) is { } hint)
        {
            run.Warn(hint);
        }

        StrictSigns.Warnings(run, result).ToList().ForEach(run.Warn);
        if (result.Status == MinimizeStatus.Faulted || !hasPoint)
        {
            terminal.Error(output.Summary.Message!);
        }

        string? folder = run.FinishFolders(output.KeptPoint);
        if (settings.IsOn(Catalogue.Json))
        {
            output.WriteJson(terminal.Output, folder);
        }
        else if (hasPoint)
        {
            output.WriteText(terminal.Output);
        }

        run.Report?.End(output);
        if (result.Status is MinimizeStatus.Cancelled or MinimizeStatus.OutOfTime or MinimizeStatus.OutOfBudget
            && settings.Has(Catalogue.Journal))
        {
            string change = result.Status == MinimizeStatus.OutOfBudget ? " with a higher --max-evaluations" : "";
            terminal.Note($"To go on, run the same command again{change}.");
        }

        return result.Status switch
        {
            _ when result.Converged => ExitCode.Success,
            MinimizeStatus.Cancelled => run.Interruption.Code,
            MinimizeStatus.NoFiniteValue or MinimizeStatus.Unbounded or MinimizeStatus.Faulted or MinimizeStatus.Infeasible =>
                ExitCode.NoResult,
            _ => hasPoint ? ExitCode.StoppedEarly : ExitCode.NoResult,
        };
    }

    protected sealed override async Task<int> RunAsync(Run run)
    {
        run.Report = new(run, TitleOf(run.Request));
        try
        {
            return await SearchAsync(run);
        }
        catch (Exception error) when (EarlyStop.IsCausedBy(error))
        {
            return Finish(run, new(MinimizeRun.Abandoned(run.Request.Variables, error), run));
        }
    }

    protected abstract Task<int> SearchAsync(Run run);

    /// <summary>The heading of its report.</summary>
    protected abstract string TitleOf(Request request);
}
