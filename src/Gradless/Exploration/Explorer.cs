namespace Gradless;

/// <summary>Looks at a function over a whole region: what it does there, which variables matter, and how many parts will pass.</summary>
/// <remarks>
/// Invalid arguments throw before the first evaluation, and nothing throws after it. Each call of a function gets an array of its own.
/// A value that is not finite, or an <see cref="EvaluationFailedException"/>, marks a failed evaluation.
/// </remarks>
public static class Explorer
{
    /// <summary>
    /// Evaluates every combination of <see cref="ExploreOptions.Values"/>, or <see cref="ExploreOptions.Samples"/> even points.
    /// </summary>
    /// <param name="function">The function.</param>
    /// <param name="outputs">How many values it gives.</param>
    /// <param name="options">The points, budgets and the like.</param>
    /// <param name="cancellationToken">Ends the run, with the results so far.</param>
    /// <exception cref="ArgumentException">An option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static ExploreResult Sweep(
        Func<double[], double[]> function, int outputs, ExploreOptions options, CancellationToken cancellationToken = default) =>
        Drive(Drivers.FromArrays(function), ExploreRuns.Sweep(OverTheBox(options), outputs), cancellationToken);

    /// <summary>
    /// Finds Sobol's indices of every output, for variables that are uniform between their bounds. It samples until each total index
    /// is known to 0.02, or for at most 50(n + 1) evaluations unless <see cref="RunOptions.MaxEvaluations"/> is set, and never over 1000.
    /// </summary>
    /// <inheritdoc cref="Sweep"/>
    public static SensitivityResult Sensitivity(
        Func<double[], double[]> function, int outputs, ExploreOptions options, CancellationToken cancellationToken = default)
    {
        IEnumerable<int> all = Enumerable.Range(0, Math.Max(0, outputs));
        return Drive(Drivers.FromArrays(function), ExploreRuns.Sensitivity(OverTheBox(options), outputs, all, all), cancellationToken);
    }

    /// <summary>
    /// Finds the share of parts that meet their constraints. It samples until the yield is known to 0.01, or for at most 50(n + 1)
    /// evaluations unless <see cref="RunOptions.MaxEvaluations"/> is set. For a cheap function, set <see cref="ExploreOptions.Samples"/>:
    /// more than 1000 parts are simply counted.
    /// </summary>
    /// <param name="function">Gives one value for each limit.</param>
    /// <param name="limits">The range of each value.</param>
    /// <param name="variations">How each variable scatters.</param>
    /// <param name="options">Budgets and the like, without bounds or allowed values.</param>
    /// <param name="cancellationToken">Ends the run, with the estimate so far.</param>
    /// <exception cref="ArgumentException">An argument or an option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static ToleranceResult Tolerance(
        Func<double[], double[]> function,
        IReadOnlyList<Limit> limits,
        IReadOnlyList<Variation> variations,
        ExploreOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        VectorObjective values = Drivers.FromArrays(function);
        Require.NoNulls(limits, nameof(limits));
        Require.That(limits.Count > 0, nameof(limits), "empty", "there must be at least one");
        options ??= new();
        bool isFree = options is { Lower: null, Upper: null, Values: null };
        Require.That(isFree, nameof(options), "given bounds or values", "parts scatter as their variations say");
        return Drive(
            values,
            ExploreRuns.Tolerance(options, variations, [.. limits.Select(limit => new[] { limit })], limits.Count),
            cancellationToken);
    }

    /// <summary>Chooses the next points to try by hand, from the results so far. It evaluates nothing, and keeps no state.</summary>
    /// <param name="known">
    /// The results: each has the objective and then one value for each limit, with NaN for a failure. There may be none.
    /// </param>
    /// <param name="count">The number of points.</param>
    /// <param name="options">The bounds, constraints and pending points.</param>
    /// <exception cref="ArgumentException">
    /// An argument or an option breaks its rule, or no point meets the constraints on the variables.
    /// </exception>
    public static SuggestResult Suggest(IReadOnlyList<RecordedEvaluation> known, int count, SuggestOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        Require.NoNulls(options.Limits ?? [], nameof(options.Limits));
        Require.NoNulls(options.VariableConstraints ?? [], nameof(options.VariableConstraints));
        Require.NoNulls(options.Pending ?? [], nameof(options.Pending));
        Variable[] variables = Spaces.Variables(options.Lower, options.Upper, options.Values);
        Limit[] limits = [.. options.Limits ?? []];
        KnownEvaluations.Check(known, nameof(known), variables.Length, 1 + limits.Length);
        double[][] pending = [.. (options.Pending ?? []).Select(point => Require.Point(point, nameof(options.Pending)))];
        Array.ForEach(pending, point => Require.OneForEachVariable(point, variables.Length, nameof(options.Pending)));
        return new Suggester(
            variables,
            [.. known.Select(each => new Sample([.. each.Point], [.. each.Values]))],
            pending,
            limits,
            options.VariableConstraints is { Count: > 0 } given ? VariableConstraints.Of(given) : null,
            options.Maximize).Suggest(count);
    }

    private static ExploreOptions OverTheBox(ExploreOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return options with { Variables = Spaces.Variables(options.Lower, options.Upper, options.Values) };
    }

    private static T Drive<T>(VectorObjective function, (Gateway Gateway, Func<T> Result) run, CancellationToken cancellationToken)
    {
        Drivers.Run(run.Gateway, function, cancellationToken);
        return run.Result();
    }
}
