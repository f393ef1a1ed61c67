namespace Gradless;

/// <summary>
/// The options that minimising and fitting share.
/// Unless <see cref="RunOptions.MaxEvaluations"/> is set, a run in n variables may take 1000(n + 1) evaluations.
/// </summary>
public abstract record OptimizationOptions : RunOptions
{
    private const long DefaultEvaluationsPerVariable = 1000;

    private protected OptimizationOptions()
    {
    }

    /// <summary>A name for each variable, for messages, and for a fit's result and priors.</summary>
    public IReadOnlyList<string>? Names { get; init => field = Snapshot(value); }

    /// <summary>For each variable, the size of a large change in it. By default the start's size is the first guess.</summary>
    public IReadOnlyList<double>? TypicalSizes { get; init => field = Snapshot(value); }

    /// <summary>
    /// For each variable, the values that it may take; null for a continuous one. A start that is not allowed moves to the nearest value.
    /// </summary>
    public IReadOnlyList<AllowedValues?>? Values { get; init => field = Snapshot(value); }

    /// <summary>
    /// Converge once the decrease still to be had is at most this, in the function's units. By default the test needs no units.
    /// </summary>
    public double? ValueTolerance { get; init; }

    /// <summary>Converge once the step to the minimum changes no variable by more than this share of its size.</summary>
    public double? PointTolerance { get; init; }

    /// <summary>Stop as soon as a batch holds a value that is this good, at a point that meets the constraints.</summary>
    public double? Target { get; init; }

    /// <summary>Start no evaluation after this long. Those in progress finish, and are kept.</summary>
    public TimeSpan? MaxTime { get => TimeLimit; init => TimeLimit = value; }

    /// <summary>
    /// How many evaluations cost no more time than one: usually the number of workers. The adaptive method fills its batches
    /// to a multiple of it, which takes more evaluations and fewer rounds. By default it is the journal's, or else 1.
    /// </summary>
    public int? BatchSize { get; init; }

    /// <summary>
    /// Evaluations that were made earlier, such as a sweep's or another journal's. The search starts from the best, and its models use
    /// the rest.
    /// It repeats that one first, and ends as <see cref="MinimizeStatus.Faulted"/> if the function disagrees.
    /// </summary>
    public IReadOnlyList<RecordedEvaluation>? Known { get => KnownEvaluations; init => KnownEvaluations = Snapshot(value); }

    /// <summary>Sees the run after each iteration, and can stop it.</summary>
    public Func<MinimizeResult, ObserverDecision>? Observer { get; init; }

    /// <summary>Inequalities on the variables alone. If the start meets them, so does every point that is evaluated.</summary>
    public IReadOnlyList<VariableConstraint>? VariableConstraints { get; init => field = Snapshot(value); }

    /// <summary>
    /// Searches the whole box for several minima, and returns the best that it finds. Every variable needs both its bounds.
    /// </summary>
    public bool Global { get; init; }

    /// <summary>Set if a fit's residuals and variables fall into groups.</summary>
    internal Grouping? Grouping { get; init; }

    internal override Goal Goal => Goal.Minimize;

    /// <summary>The budget of a run in so many variables.</summary>
    internal int BudgetFor(int variables) => MaxEvaluations ?? (int)Math.Min(int.MaxValue, DefaultEvaluationsPerVariable * (variables + 1));

    internal override double? TypicalSizeOf(int variable) => TypicalSizes?[variable];

    internal override RunPlan Outline(double[] start, bool isConstrained) =>
        Check(start, new(Aggregate.Single, 1, isConstrained ? [Limit.AtMost(0)] : []));

    /// <summary>Checks the options, and says what the run is to evaluate.</summary>
    internal virtual RunPlan Check(IReadOnlyList<double> start, OutputRoles roles)
    {
        double[] point = Require.Point(start);
        Box box = CheckShared(point, nameof(start));
        Require.FiniteAndNotNegative(ValueTolerance, nameof(ValueTolerance));
        Require.FiniteAndNotNegative(PointTolerance, nameof(PointTolerance));
        Require.That(double.IsFinite(Target ?? 0), nameof(Target), Target, "it must be finite");
        Require.That(MaxTime is not { Ticks: <= 0 }, nameof(MaxTime), MaxTime, "it must be positive");
        Require.AtLeastOne(BatchSize, nameof(BatchSize));
        Require.NoNulls(VariableConstraints ?? [], nameof(VariableConstraints));
        Require.OneForEachVariable(TypicalSizes, point.Length, nameof(TypicalSizes));
        Require.AllPositive(TypicalSizes, nameof(TypicalSizes));
        Require.NoNulls(Names ?? [], nameof(Names));
        bool isNamed = Names is null || (Names.Count == point.Length && Names.Distinct().Count() == point.Length);
        Require.That(isNamed, nameof(Names), string.Join(", ", Names ?? []), $"the {point.Length} variables each need a name of their own");
        if (Values is not null && Variables is null)
        {
            Variable[] variables = Restrict(new RunPlan(Goal, point, box, 0, this) { Names = Names }.Variables, Values);
            return (this with { Variables = variables }).Check([.. variables.Select(variable => variable.Start)], roles);
        }

        for (int i = 0; Global && i < point.Length; i++)
        {
            const string Rule = "a global search needs both bounds of every variable";
            Require.That(double.IsFinite(box.Lower(i)), $"{nameof(Lower)}[{i}]", "missing", Rule);
            Require.That(double.IsFinite(box.Upper(i)), $"{nameof(Upper)}[{i}]", "missing", Rule);
        }

        var given = Variables?.Any(each => each.Allowed is not null) == true
            ? DecimalLimits.Allow(VariableConstraints ?? [], Variables)
            : VariableConstraints;
        var constraints = given is { Count: > 0 } ? Gradless.VariableConstraints.Of(given) : null;
        return new RunPlan(Goal, point, box, BudgetFor(point.Length), this)
        {
            Outputs = roles.Count,
            Roles = roles,
            Names = Names,
            VariableConstraints = constraints,
            EnforcedConstraints = constraints?.AreMetAt(point) == true ? constraints : null,
            Caches = true,
            BatchSize = BatchSize ?? Journal?.Recorded?.BatchSize ?? 1,
        };
    }

    private static Variable[] Restrict(IReadOnlyList<Variable> variables, IReadOnlyList<AllowedValues?> values)
    {
        Require.That(
            values.Count == variables.Count, "Values.Count", values.Count, $"it must equal the number of variables, {variables.Count}");
        for (int i = 0; i < values.Count; i++)
        {
            Require.That(values[i] is not SeriesValues
                || variables[i].Start > 0, $"start[{i}]", variables[i].Start, "a series needs a start above 0");
        }

        return
        [
            .. variables.Select((variable, i) => (variable with { Values = values[i] }).Restricted()
                ?? throw Require.Broken($"Values[{i}]", "outside the bounds", "one value at least must lie within them")),
        ];
    }
}
