using Gradless.Cli.Formulas;
using Gradless.Cli.Outputs;
using Gradless.Cli.Programs;

namespace Gradless.Cli.Commands;

/// <summary>A request's program as the library's function: it gives the outputs that some formulas need, in every case.</summary>
internal sealed class ProgramFunction : IAsyncDisposable
{
    private readonly Request request;
    private readonly CancellationToken stop;
    private readonly Keep? keep;
    private SameInputs? sameInputs;
    private CaseRunner? cases;
    private HeadStart? headStart;
    private int recordedRuns;

    /// <summary>Checks the set-up, and runs nothing yet.</summary>
    /// <param name="request">The request.</param>
    /// <param name="formulas">The formulas.</param>
    /// <param name="isCheck">Whether only the start will run, whose folders are then kept.</param>
    /// <param name="run">Takes the warnings, and stops the program.</param>
    public ProgramFunction(Request request, Formula[] formulas, bool isCheck, Run run)
    {
        (this.request, stop) = (request, run.Interruption.Token);
        keep = isCheck && request.Program!.NeedsFolders ? Keep.All : request.Program!.Keep;
        request.Command!.RequireVariablesToReach(formulas.SelectMany(formula => formula.UsedVariables)
            .Concat(request.Placeholders.SelectMany(placeholder => placeholder.Variables)));
        Outputs = new(request, formulas, run.Warn);
        var parts = request.Programs.Zip(Outputs.Readers, (each, reader) => (each.Spec with { Keep = keep }, each.Command, reader));
        Objective = new([.. parts], request.Start, request.Workers, run.Terminal.Warn, run.Interruption.ForPrograms);
        Folders = keep is Keep.Best or Keep.All ? new(keep.Value) : null;
    }

    public ProgramOutputs Outputs { get; }

    public ProgramObjective Objective { get; }

    public BestFolders? Folders { get; }

    /// <summary>How often the program has run, for the journal too.</summary>
    public int Runs => recordedRuns + Objective.Runs;

    /// <summary>With cases, a way to wait until a worker is free for another point.</summary>
    public Func<Task>? WhenIdle => cases is null ? null : cases.WhenIdleAsync;

    /// <summary>How the layout was learnt, if it had to be.</summary>
    public Opening? Opening { get; private set; }

    /// <summary>The evaluation of the start, if this run had to make it to learn the layout.</summary>
    public (Outcome Outcome, TimeSpan Duration)? First => Opening?.Start is { } start && start.Point.SequenceEqual(request.Start)
        ? (new([.. start.Values]) { Folder = Folders?.Find(request.Start).FirstOrDefault() }, start.Duration)
        : null;

    /// <summary>Joins the program to the run's journal, whose records then settle the layout.</summary>
    public void Attach(RunOptions options)
    {
        var journal = options.Journal;
        Array.ForEach(Outputs.Readers, reader => reader.KeepsOthers = journal is not null || options.Goal == Goal.Explore);
        if (request.Cases is not { } table)
        {
            recordedRuns = journal?.Recorded?.Evaluations.Length ?? 0;
            Outputs.Prepare(_ => journal?.Recorded is { } recorded ? (recorded.Layout, recorded.Evaluations) : null);
            sameInputs = InputsOf(0) is { } inputs ? new(inputs) : null;
            return;
        }

        var worked = (journal?.Runs ?? []).Where(run => run.Layout is not null).ToLookup(run => run.Case);
        Outputs.Prepare(c => worked[new(table.Rows[c].Name, table.Rows[c].Conditions)] is var runs && runs.FirstOrDefault() is { } first
            ? (first.Layout, runs.Select(run => run.Outputs))
            : null);
        cases = new([.. table.Rows.Select(CaseOf)], options);
        recordedRuns = cases.Runs;
    }

    /// <summary>Has the library learn the layout, from the journal or by evaluating the start.</summary>
    /// <param name="outline">The plan, as far as it is known.</param>
    /// <param name="evaluate">Whether to evaluate the start even if the layout is known without.</param>
    public async Task OpenAsync(RunPlan outline, bool evaluate)
    {
        if (!Outputs.AreNamed && !evaluate)
        {
            return;
        }

        try
        {
            Objective.IsOpening = true;
            Opening = await Opening.RunAsync(outline, async point => (await EvaluateAsync(point), Outputs.Layout!.Outputs));
        }
        catch (EvaluationFailedException failure)
        {
            throw new ProgramException($"The journal has the start as failed, {failure.Message}\nTo try it again, add --retry-failed.");
        }

        Objective.IsOpening = false;
        Objective.TakeAsWorking();
    }

    /// <summary>Opens a run of independent points with whichever works first, unless its journal has opened it.</summary>
    public async Task OpenAmongAsync(RunPlan outline, IReadOnlyList<double[]> points, int atOnce)
    {
        if (outline.Options.Journal?.Recorded is not null)
        {
            await OpenAsync(outline, evaluate: false);
            return;
        }

        (Objective.IsOpening, Objective.StartMayFail, headStart) = (true, true, new(EvaluateAfreshAsync));
        var first = await headStart.RunAsync(points, atOnce);
        Opening = Outputs.AreNamed ? Opening.With(outline, Outputs.Layout!.Outputs, first) : null;
        Objective.IsOpening = false;
        Objective.TakeAsWorking();
    }

    /// <summary>The raw outputs at a point.</summary>
    public Task<double[]> EvaluateAsync(double[] point) => headStart?.Take(point) ?? EvaluateAfreshAsync(point);

    private async Task<double[]> EvaluateAfreshAsync(double[] point)
    {
        if (cases is not null)
        {
            return Outputs.Join(await cases.EvaluateAsync(point, stop));
        }

        double[] raw = sameInputs?.Find(point) ?? await RunAsync(point, 0);
        sameInputs?.Add(point, raw);
        return raw;
    }

    /// <summary>The formula in terms of what the layout holds.</summary>
    public Formula OnLayout(Formula formula) => Outputs.OnLayout(formula);

    /// <summary>Describes the outputs to the library; or gives null if there is only the one value.</summary>
    public RawOutputs? NamedOutputs(OutputMap map) =>
        Outputs.AreNamed ? new(Outputs.Layout!.Count, map) { Layout = Outputs.Layout.Outputs } : null;

    public ValueTask DisposeAsync() => Objective.DisposeAsync();

    private EvaluationCase CaseOf(CaseRow row, int index) => new(row.Name, (point, _) => RunAsync(point, index))
    {
        Conditions = row.Conditions,
        Variables = InputsOf(index),
        Layout = () => Outputs.Readers[index].Layout!.Outputs,
    };

    private async Task<double[]> RunAsync(double[] point, int index)
    {
        var outcome = await Objective.EvaluateAsync(point, index);
        if (outcome.Folder is { } folder)
        {
            Folders?.Add(point, index, folder);
        }

        return outcome.Raw;
    }

    /// <summary>
    /// The variables on which a case's outputs depend, or null for all. Under --keep, every point needs a run and a folder of its own.
    /// </summary>
    private int[]? InputsOf(int index)
    {
        var (spec, command) = request.Programs[index];
        var given = !spec.Stream
            ? command.Placeholders.SelectMany(placeholder => placeholder.Variables)
            : spec.Case?.Streamed ?? Enumerable.Range(0, request.Start.Length);
        int[] inputs = [.. given.Union(Outputs.VariablesOf(index))];
        return Folders is not null || inputs.Length == request.Start.Length ? null : inputs;
    }
}
