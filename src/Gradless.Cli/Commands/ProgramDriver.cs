using System.Diagnostics;
using Gradless.Cli.Outputs;
using Gradless.Cli.Problems;
using Gradless.Cli.Programs;
using Gradless.Cli.Reporting;

namespace Gradless.Cli.Commands;

/// <summary>Answers a gateway's points with a program, and shows each evaluation to the progress display and to --keep.</summary>
internal sealed class ProgramDriver
{
    private readonly ProgramFunction program;
    private readonly Gateway gateway;
    private readonly Problem problem;
    private readonly Progress progress;
    private readonly SameInputs? sameInputs;

    public ProgramDriver(ProgramFunction program, Gateway gateway, Problem problem, Progress progress)
    {
        (this.program, this.gateway, this.problem, this.progress) = (program, gateway, problem, progress);
        sameInputs = program.Inputs.Length < gateway.Plan.Start.Length ? new(program.Inputs) : null;
        Folders = program.Keep is Keep.Best or Keep.All ? new(program.Keep.Value, RankOf) : null;
    }

    public BestFolders? Folders { get; }

    public Task RunAsync(CancellationToken stop)
    {
        if (program.First is var (first, duration))
        {
            Count(gateway.Plan.Start, first, duration);
        }

        return Drivers.RunAsync(gateway, (point, _) => EvaluateAsync(point), stop);
    }

    private async Task<double[]> EvaluateAsync(double[] point)
    {
        long startedAt = Stopwatch.GetTimestamp();
        try
        {
            var outcome = sameInputs?.Find(point) is { } raw ? new(raw) : await program.Objective.EvaluateAsync(point);
            Count(point, outcome, Stopwatch.GetElapsedTime(startedAt));
            return outcome.Raw;
        }
        catch (EvaluationFailedException failure)
        {
            progress.AddFailure(point, failure.Message, Stopwatch.GetElapsedTime(startedAt));
            throw;
        }
    }

    private void Count(double[] point, Outcome outcome, TimeSpan duration)
    {
        sameInputs?.Add(point, outcome.Raw);
        progress.Add(point, outcome.Raw, duration);
        progress.WarnIfConstant(evaluations: (2 * point.Length) + 1);
        if (outcome.Folder is { } folder)
        {
            Folders?.Add(point, problem.ValuesAt(point, outcome.Raw), folder);
        }
    }

    /// <summary>A derivative has no best point, so its own stands first.</summary>
    private Rank RankOf(double[] point, double[] values) =>
        gateway.Best?.RankOf(point, [.. values.Select((value, i) => i < problem.Roles.Terms ? gateway.Plan.Sign * value : value)])
        ?? new(0, point.SequenceEqual(gateway.Plan.Start) ? 0 : 1);
}
