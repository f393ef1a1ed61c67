namespace Gradless;

/// <summary>Finds a local minimum of a function from its values alone.</summary>
/// <remarks>
/// Invalid arguments throw before the first evaluation. After that nothing throws, because the best point would be lost with it:
/// an exception from the function, a cancellation and the end of the budget all come back as a <see cref="MinimizeResult.Status"/>.
/// </remarks>
public static class Minimizer
{
    /// <summary>Minimises a function.</summary>
    /// <param name="function">The function. With <see cref="RunOptions.MaxParallelism"/> above 1, several threads call it at once.</param>
    /// <param name="start">The first point.</param>
    /// <param name="options">Bounds, limits and the like.</param>
    /// <param name="cancellationToken">Ends the run, with the best point so far.</param>
    /// <exception cref="ArgumentException">The start or an option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static MinimizeResult Minimize(
        Objective function, IReadOnlyList<double> start, MinimizeOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(function);
        MinimizeRun run = OfOneValue(start, options);
        Drivers.Run(run.Gateway, function, cancellationToken);
        return run.Result();
    }

    /// <inheritdoc cref="Minimize(Objective, IReadOnlyList{double}, MinimizeOptions?, CancellationToken)"/>
    /// <remarks>
    /// Each call gets an array of its own. The function is an <c>in</c> parameter so that a lambda
    /// which suits both overloads takes the other one, in every version of C#.
    /// </remarks>
    public static MinimizeResult Minimize(
        in Func<double[], double> function,
        IReadOnlyList<double> start,
        MinimizeOptions? options = null,
        CancellationToken cancellationToken = default) =>
        Minimize(Drivers.FromArrays(function), start, options, cancellationToken);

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

    /// <inheritdoc cref="Minimize(Objective, IReadOnlyList{double}, MinimizeOptions?, CancellationToken)"/>
    /// <remarks>Each call gets an array of its own, and the token. The task ends only when every call has.</remarks>
    public static Task<MinimizeResult> MinimizeAsync(
        Func<double[], CancellationToken, Task<double>> function,
        IReadOnlyList<double> start,
        MinimizeOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(function);
        MinimizeRun run = OfOneValue(start, options);
        return ResultAfter(Drivers.RunAsync(run.Gateway, function, cancellationToken), run);
    }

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
        return ResultAfter(Drivers.RunAsync(run.Gateway, function, cancellationToken), run);
    }

    /// <summary>Starts a minimisation whose caller evaluates the points.</summary>
    /// <param name="start">The first point.</param>
    /// <param name="options">Bounds, limits and the like.</param>
    /// <exception cref="ArgumentException">The start or an option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static Search<MinimizeResult> Start(IReadOnlyList<double> start, MinimizeOptions? options = null)
    {
        MinimizeRun run = OfOneValue(start, options);
        return new Search<MinimizeResult>(run.Gateway, run.Result);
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

    private static MinimizeRun OfOneValue(IReadOnlyList<double> start, MinimizeOptions? options)
    {
        Require.That(options is null or { WorstOf: 1 }, nameof(options.WorstOf), options?.WorstOf, "this function gives one value");
        return WithLimits([], start, options);
    }

    private static MinimizeRun WithLimits(IReadOnlyList<Limit> limits, IReadOnlyList<double> start, MinimizeOptions? options)
    {
        options ??= new MinimizeOptions();
        return new MinimizeRun(start, options, options.RolesWith(limits));
    }

    /// <summary>Kept apart from its callers, so that they throw for a bad argument at once, not when awaited.</summary>
    private static async Task<MinimizeResult> ResultAfter(Task driver, MinimizeRun run)
    {
        await driver.ConfigureAwait(false);
        return run.Result();
    }
}
