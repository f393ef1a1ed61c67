using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Problems;
using Gradless.Cli.Processes;
using Gradless.Cli.Programs;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>
/// What every command sets up around the library: the function, its journal and the progress display.
/// A command calls <see cref="PrepareAsync"/>, looks at its formulas with <see cref="Bind"/>, and calls ExecuteAsync.
/// </summary>
internal sealed class Run(Request request, Terminal terminal, Interruption interruption) : IAsyncDisposable
{
    private readonly List<string> warnings = [];
    private Journal? journal;
    private RunKnown? known;

    public Request Request => request;

    public Terminal Terminal => terminal;

    public Interruption Interruption => interruption;

    public ProgramFunction? Program { get; private set; }

    /// <summary>What a search keeps for its report.</summary>
    public RunReport? Report { get; set; }

    /// <summary>The points of a run that has no start, since they do not depend on each other.</summary>
    public IReadOnlyList<double[]>? Points { get; set; }

    /// <summary>The objective and the limits, once the run has begun.</summary>
    public Problem? Problem { get; private set; }

    /// <summary>What the program gave at the start, if it was evaluated.</summary>
    public double[]? RawAtStart => Program?.First?.Outcome.Raw
        ?? journal?.Recorded?.Evaluations.FirstOrDefault(each => each.Point.SequenceEqual(request.Start))?.Values.ToArray();

    /// <summary>The evaluations of the run, once it is over.</summary>
    public Tally Tally { get; private set; }

    /// <summary>What halted the run, if anything did.</summary>
    public EarlyStop? Stopped { get; private set; }

    /// <summary>Hears of every evaluation, a journal's included, with all that the function gave.</summary>
    public EvaluationListener? Listener { get; set; }

    /// <summary>The doubts about the set-up and the result. Passing troubles, such as a failed evaluation, are only shown.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>How many points keep the workers busy.</summary>
    private int PointsAtOnce => Math.Max(1, request.Workers / Math.Max(1, request.Programs.Length));

    public void Warn(string warning)
    {
        lock (warnings)
        {
            // Each case may give the same one.
            if (warnings.Contains(warning))
            {
                return;
            }

            warnings.Add(warning);
        }

        terminal.Warn(warning);
    }

    /// <summary>
    /// Checks all that can be checked, opens the journal, and learns the program's outputs, if need be by evaluating the start.
    /// </summary>
    /// <param name="options">The run's options; or null to evaluate the start and no more, with no journal.</param>
    /// <param name="own">The command's formulas.</param>
    /// <param name="identity">With no program, what decides the formula's value besides its text.</param>
    /// <param name="optional">Gives formulas whose calls of interp are worth recording, unless a journal has begun without them.</param>
    /// <exception cref="ProgramException">The start failed.</exception>
    public async Task PrepareAsync(
        RunOptions? options, IEnumerable<Formula> own, string? identity = null, Func<IEnumerable<Formula>>? optional = null)
    {
        Formula[] formulas = [.. own, .. request.OwnFormulas.Select(ByGroups)];
        var outline = Outline(options ?? new MinimizeOptions { MaxParallelism = request.Workers });
        Program = request.Program is null ? null : new(request, formulas, isCheck: options is null, this);
        known = options is not null && request.Settings[Catalogue.Known] is { } file ? new(this, file, formulas) : null;
        journal = options is null ? null : OpenJournal(identity);
        Resumption.Begin(this, journal);
        SetUp(() => Program?.Attach(outline.Options with { Journal = journal }));
        if (journal is { HasOtherCases: true })
        {
            terminal.Note("The cases have changed. The journal keeps its runs, and none of them will be repeated."
                + (journal.Origin is not null && outline.Goal.Ranks() ? " The search goes on from its last result." : ""));
        }

        Program?.Outputs.Offer(optional?.Invoke() ?? []);
        SetUpWarnings.Before(request, formulas).ForEach(Warn);
        var settling = OpenAsync(WithJournal(outline), isCheck: options is null);
        if (!await settling.EndsWithin(Reminder.Soonest) && Points is null)
        {
            terminal.Note("Waiting for the evaluation of the start, which runs alone to show what outputs the program gives.");
        }

        await settling;
    }

    public BoundFormula Bind(Formula formula) => Paired(formula).Bind(name =>
        request.Columns.Has(name) ? Operand.Of(request.Columns.Values(name)) : Program!.Outputs.Layout!.Places[name]);

    /// <summary>The formula in terms of the outputs that are recorded.</summary>
    public Formula OnLayout(Formula formula) => ByGroups(formula) is var grouped && Program is null ? grouped : Program!.OnLayout(grouped);

    /// <summary>An objective with the request's constraints. The run must have been prepared.</summary>
    public Problem ProblemOf(Terms terms, bool maximize) => new(terms, request.Constraints, maximize, Bind)
    {
        CaseOf = request.Cases is null ? null : CaseOf,
    };

    /// <summary>The case from which one element of a formula comes, given the length of its list if it is one.</summary>
    public string? CaseOf(Formula formula, int element, int? length) =>
        request.Cases?.SourceOf(OnLayout(formula), element, length, Program?.Outputs.Layout!.Places);

    /// <summary>Runs the library on the function, and returns when no evaluation is left running.</summary>
    /// <param name="options">The options, which get the journal, the map of the outputs and the limits on the variables alone.</param>
    /// <param name="terms">The objective's terms.</param>
    /// <param name="begin">Sets up the library's run, and gives its gateway and the way to its result.</param>
    public async Task<TResult> ExecuteAsync<TOptions, TResult>(
        TOptions options, Terms terms, Func<TOptions, OutputRoles, (Gateway Gateway, Func<TResult> Result)> begin)
        where TOptions : RunOptions
    {
        var problem = Problem = ProblemOf(terms, options.Goal == Goal.Maximize);
        int? budget = (options as OptimizationOptions)?.BudgetFor(request.Start.Length) ?? options.MaxEvaluations;
        await using var progress = new Progress(terminal, new(options.Goal, budget, options.TimeLimit), request.Variables)
        {
            Warns = Program is not null,
        };
        var completed = Completed(options, problem) with { Listener = (each, values, raw) => Hear(each, values, raw, progress) };
        Report?.Begin(journal, options.Goal, completed.Raw is null ? null : () => Stored(terms, problem));
        var (gateway, result) = SetUp(() => begin((TOptions)completed, problem.Roles));
        progress.Gateway = gateway;
        if (journal?.Recorded is { } recorded)
        {
            Program?.Objective.TakeAsWorking();
            terminal.Note($"The journal holds {Numbers.Count(recorded.Evaluations.Length, "evaluation")}, which will not be repeated.");
        }

        await DriveAsync(gateway, problem, givesOneValue: completed.Raw is not null);
        (Tally, Stopped) = (progress.Tally, EarlyStop.Of(gateway.Halt, gateway.Fault, this));
        var found = result();
        WarnOfJournal();
        return found;
    }

    /// <summary>The raw outputs at a point: those given, or else unknown ones.</summary>
    public double[] RawOrUnknown(double[]? raw) => raw ?? [.. Enumerable.Repeat(double.NaN, Program?.Outputs.Layout?.Count ?? 0)];

    /// <summary>Every output that the user has named, at a point.</summary>
    public NamedValues[] OutputsAt(double[] point, double[]? raw) => Program is { Outputs.Layout: null } ? [] :
    [
        .. (Program?.Outputs.Names ?? []).Select(name => (Name: name, Bound: Bind(Formula.Named(name))))
            .Concat(request.Scope.Definitions.Keys.Select(name => (Name: name, Bound: Bind(request.Scope.Definition(name)))))
            .Select(each => new NamedValues(each.Name, each.Bound.ToArray(point, RawOrUnknown(raw)), each.Bound.IsList)),
    ];

    /// <summary>Removes the folders that --keep does not want, and says where the rest are.</summary>
    /// <returns>The folder of the answer, or of its first case, if there is one.</returns>
    public string? FinishFolders(IReadOnlyList<double> answer)
    {
        string[] folders = Program?.Folders?.Finish(answer) ?? [];
        if (request.Program is { Keep: Keep.All } spec)
        {
            terminal.Note($"The evaluations' folders are kept in {spec.WorkFolder}");
        }

        if (Program?.Folders is not null && Problem is not null)
        {
            terminal.Note(folders.Length == 0
                ? "No folder is kept of the result's point. For one, run gradless check with that point as its start."
                : $"The {(folders.Length == 1 ? "folder of the result's point is" : "folders of the result's cases are")} kept: "
                    + string.Join(", ", folders)
                    + (folders.Length < request.Programs.Length ? ". Its other cases ran in an earlier part of the run." : ""));
        }

        return folders.FirstOrDefault();
    }

    public async ValueTask DisposeAsync()
    {
        Resumption.End(this, journal);
        journal?.Dispose();
        await (Program?.DisposeAsync() ?? default);
    }

    /// <summary>Takes a step of the set-up, in which whatever the library refuses is bad input.</summary>
    public T SetUp<T>(Func<T> step)
    {
        try
        {
            return step();
        }
        catch (ArgumentException error)
        {
            throw request.Refusal(error);
        }
        catch (JournalException error)
        {
            throw new InputException(error.Message);
        }
    }

    private void SetUp(Action step) => SetUp(() =>
    {
        step();
        return true;
    });

    private Task OpenAsync(RunPlan outline, bool isCheck)
    {
        double[]? repeat = known?.PointToRepeat(outline);
        Program?.Objective.FirstPointIsStart = repeat is not null;
        return Program is null ? Task.CompletedTask
            : Points is not null
                ? Program.OpenAmongAsync(outline, repeat is null ? Points : [repeat, .. Points], repeat is null ? PointsAtOnce : 1)
            : repeat is not null && Program.Outputs.AreNamed ? Program.OpenAmongAsync(outline, [request.Start, repeat], atOnce: 1)
            : Program.OpenAsync(outline, evaluate: isCheck);
    }

    private RunPlan Outline(RunOptions options) => SetUp(() => options.Outline(request.Start, request.Constraints.Length > 0));

    private RunPlan WithJournal(RunPlan outline) =>
        outline with { Options = outline.Options with { Journal = journal }, BatchSize = BatchSizeOf(outline.Options) };

    private int BatchSizeOf(RunOptions options) =>
        options is OptimizationOptions search ? search.BatchSize ?? journal?.Recorded?.BatchSize ?? PointsAtOnce : 1;

    private Journal? OpenJournal(string? identity) => request.Settings[Catalogue.Journal] is { } path
        ? SetUp(() => Journal.Open(path.AsPath(), request.Identity(identity), request.Names))
        : null;

    private void Hear(ScoredEvaluation evaluation, ReadOnlySpan<double> values, ReadOnlySpan<double> raw, Progress progress)
    {
        progress.Add(evaluation);
        Report?.Add(evaluation);
        Listener?.Invoke(evaluation, values, raw);

        // Where nothing is ranked, the start stands first.
        Program?.Folders?.Judge([.. evaluation.Point], values, (point, itsValues) =>
            progress.Gateway?.Best?.RankOf(point, itsValues) ?? new(0, point.SequenceEqual(request.Start) ? 0 : 1));
    }

    private void WarnOfJournal()
    {
        if (journal is { Restarted: true, Recorded.Goal: not Goal.Explore } && Points is null)
        {
            terminal.Warn(
                "These options, or this version, ask for other points than the journal holds. "
                + "Its records are kept, and the run went on from what they had found.");
        }

        if (journal?.EditedCopy is { } copy)
        {
            Warn($"Another program changed the journal during the run. The run's own version is back in place, and the other is {copy}.");
        }
    }

    /// <summary>The formula as it is evaluated: on the layout, with its lists paired case by case.</summary>
    private Formula Paired(Formula formula) =>
        request.Cases?.Pair(OnLayout(formula), request.Scope, Program?.Outputs.Layout?.Places) ?? OnLayout(formula);

    private Formula ByGroups(Formula formula) => request.Scope.Columns?.ByGroups(formula) ?? formula;

    private StoredFormulas Stored(Terms terms, Problem problem) => StoredFormulas.Of(
        terms.Aggregate,
        [.. terms.Formulas.Select(Paired)],
        [.. problem.Limits.Select(each => (Paired(each.Value), each.Limit))],
        request.Columns);

    private RunOptions Completed(RunOptions options, Problem problem)
    {
        // A formula's journal holds its value alone, since the rest follows from the point. One plain value needs no map.
        bool needsMap = !problem.Roles.IsScalar && (Program is not null || journal is not null);
        options = options with
        {
            Journal = journal,
            Opening = Program?.Opening,
            Raw = Program?.NamedOutputs(problem.Map) ?? (needsMap ? new(1, problem.Map) : null),
            KnownEvaluations = known?.Evaluations(problem, givesOneValue: needsMap),
        };
        return options is OptimizationOptions search
            ? search with { BatchSize = BatchSizeOf(search), VariableConstraints = problem.VariableConstraints }
            : options;
    }

    private Task DriveAsync(Gateway gateway, Problem problem, bool givesOneValue)
    {
        if (Program is not null)
        {
            return Drivers.RunAsync(
                gateway, (point, _) => Program.EvaluateAsync(point), Drivers.Copy, Program.WhenIdle, interruption.Token);
        }

        void Evaluate(ReadOnlySpan<double> x, Span<double> outputs)
        {
            if (givesOneValue)
            {
                outputs[0] = problem.ValueOf(problem.ValuesAt(x, []));
            }
            else
            {
                problem.Map(x, [], outputs);
            }
        }

        Drivers.Run(gateway, Evaluate, interruption.Token);
        return Task.CompletedTask;
    }
}
