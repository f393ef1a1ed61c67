using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;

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

    /// <inheritdoc cref="Minimize(Objective, IReadOnlyList{double}, MinimizeOptions?, CancellationToken)"/>
    /// <typeparam name="TFunction">The F# function type <c>float[] -> float</c>.</typeparam>
    /// <remarks>
    /// For F#, which turns no function into an <c>in</c> parameter. A second delegate type here would keep it
    /// from inferring the type of a lambda's parameter.
    /// </remarks>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static MinimizeResult Minimize<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicMethods)] TFunction>(
        TFunction function, IReadOnlyList<double> start, MinimizeOptions? options = null, CancellationToken cancellationToken = default)
        where TFunction : class =>
        Minimize(Drivers.FromInvocable(function), start, options, cancellationToken);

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
        return Drivers.RunAsync(run.Gateway, function, cancellationToken).Then(run.Result);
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

    private static MinimizeRun OfOneValue(IReadOnlyList<double> start, MinimizeOptions? options)
    {
        options ??= new MinimizeOptions();
        Require.That(options.WorstOf == 1, nameof(options.WorstOf), options.WorstOf, "only ConstrainedMinimizer takes several outputs");
        return new MinimizeRun(start, options, options.RolesWith([]));
    }
}
