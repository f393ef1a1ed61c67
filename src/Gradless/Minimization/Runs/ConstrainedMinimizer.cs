namespace Gradless;

/// <summary>Minimises a function with several outputs: the objective, or the worst of several, and values that have limits.</summary>
/// <remarks>
/// As with <see cref="Minimizer"/>, invalid arguments throw before the first evaluation, and nothing throws after it.
/// These are not overloads of its methods, because F# could then no longer infer the parameter of a lambda that is given to those.
/// </remarks>
public static class ConstrainedMinimizer
{
    /// <summary>Minimises one output of a function, while others keep within their limits.</summary>
    /// <param name="function">Gives the objective, and then one value for each limit.</param>
    /// <param name="limits">The range of each constrained value.</param>
    /// <param name="start">The first point, which need not meet the limits.</param>
    /// <param name="options">Bounds, budgets and the like.</param>
    /// <param name="cancellationToken">Ends the run, with the best point so far.</param>
    /// <exception cref="ArgumentException">The start or an option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static MinimizeResult Minimize(
        VectorObjective function,
        IReadOnlyList<Limit> limits,
        IReadOnlyList<double> start,
        MinimizeOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(function);
        MinimizeRun run = WithLimits(limits, start, options);
        Drivers.Run(run.Gateway, function, cancellationToken);
        return run.Result();
    }

    /// <inheritdoc cref="Minimize(VectorObjective, IReadOnlyList{Limit}, IReadOnlyList{double}, MinimizeOptions?, CancellationToken)"/>
    public static MinimizeResult Minimize(
        Func<double[], double[]> function,
        IReadOnlyList<Limit> limits,
        IReadOnlyList<double> start,
        MinimizeOptions? options = null,
        CancellationToken cancellationToken = default) =>
        Minimize(Drivers.FromArrays(function), limits, start, options, cancellationToken);

    /// <inheritdoc cref="Minimize(VectorObjective, IReadOnlyList{Limit}, IReadOnlyList{double}, MinimizeOptions?, CancellationToken)"/>
    /// <remarks>Each call gets an array of its own, and the token. The task ends only when every call has.</remarks>
    public static Task<MinimizeResult> MinimizeAsync(
        Func<double[], CancellationToken, Task<double[]>> function,
        IReadOnlyList<Limit> limits,
        IReadOnlyList<double> start,
        MinimizeOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(function);
        MinimizeRun run = WithLimits(limits, start, options);
        return Drivers.RunAsync(run.Gateway, function, cancellationToken).Then(run.Result);
    }

    /// <summary>Starts a minimisation whose caller tells, for each point, the objective and then one value for each limit.</summary>
    /// <param name="limits">The range of each constrained value.</param>
    /// <param name="start">The first point, which need not meet the limits.</param>
    /// <param name="options">Bounds, budgets and the like.</param>
    /// <exception cref="ArgumentException">The start or an option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static Search<MinimizeResult> Start(IReadOnlyList<Limit> limits, IReadOnlyList<double> start, MinimizeOptions? options = null)
    {
        MinimizeRun run = WithLimits(limits, start, options);
        return new Search<MinimizeResult>(run.Gateway, run.Result);
    }

    private static MinimizeRun WithLimits(IReadOnlyList<Limit> limits, IReadOnlyList<double> start, MinimizeOptions? options)
    {
        options ??= new MinimizeOptions();
        return new MinimizeRun(start, options, options.RolesWith(limits));
    }
}
