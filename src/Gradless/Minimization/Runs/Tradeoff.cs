namespace Gradless;

/// <summary>Finds the front of two to four objectives: the points at which none can improve unless another gets worse.</summary>
/// <remarks>As with <see cref="Minimizer"/>, invalid arguments throw before the first evaluation, and nothing throws after it.</remarks>
public static class Tradeoff
{
    /// <summary>Traces the front of a function's first outputs, while the others keep within their limits.</summary>
    /// <param name="function">Gives the outputs of each objective in turn, and then one value for each limit.</param>
    /// <param name="objectives">Which way each objective is better.</param>
    /// <param name="limits">The range of each constrained value.</param>
    /// <param name="start">The first point, which need not meet the limits.</param>
    /// <param name="options">Bounds, budgets and the like.</param>
    /// <param name="cancellationToken">Ends the run, with the front so far.</param>
    /// <exception cref="ArgumentException">The start or an option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static FrontResult Trace(
        Func<double[], double[]> function,
        IReadOnlyList<Criterion> objectives,
        IReadOnlyList<Limit> limits,
        IReadOnlyList<double> start,
        FrontOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        VectorObjective outputs = Drivers.FromArrays(function);
        var run = new FrontRun(objectives, limits, start, options ?? new());
        Drivers.Run(run.Gateway, outputs, cancellationToken);
        return run.Result();
    }

    /// <inheritdoc cref="Trace"/>
    /// <remarks>Each call gets an array of its own, and the token. The task ends only when every call has.</remarks>
    public static Task<FrontResult> TraceAsync(
        Func<double[], CancellationToken, Task<double[]>> function,
        IReadOnlyList<Criterion> objectives,
        IReadOnlyList<Limit> limits,
        IReadOnlyList<double> start,
        FrontOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(function);
        var run = new FrontRun(objectives, limits, start, options ?? new());
        return Drivers.RunAsync(run.Gateway, function, cancellationToken).Then(run.Result);
    }

    /// <summary>Starts a search whose caller tells, for each point, the objectives' outputs and then one value for each limit.</summary>
    /// <param name="objectives">Which way each objective is better.</param>
    /// <param name="limits">The range of each constrained value.</param>
    /// <param name="start">The first point, which need not meet the limits.</param>
    /// <param name="options">Bounds, budgets and the like.</param>
    /// <exception cref="ArgumentException">The start or an option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static Search<FrontResult> Start(
        IReadOnlyList<Criterion> objectives, IReadOnlyList<Limit> limits, IReadOnlyList<double> start, FrontOptions? options = null)
    {
        var run = new FrontRun(objectives, limits, start, options ?? new());
        return new Search<FrontResult>(run.Gateway, run.Result);
    }
}
