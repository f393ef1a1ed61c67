using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;

namespace Gradless;

/// <summary>
/// Estimates derivatives from a function's values alone. NaN or an infinity from the function is a failed evaluation, which is survived.
/// If the function throws, or the run is cancelled, the cause is rethrown. Invalid arguments throw before the first evaluation.
/// </summary>
public static class Derivatives
{
    /// <summary>Estimates the gradient and the Hessian diagonal, each with its error.</summary>
    /// <param name="function">
    /// The function. It must be safe to call from several threads if <see cref="RunOptions.MaxParallelism"/> is above 1.
    /// </param>
    /// <param name="point">Where to differentiate. It is copied, and never written.</param>
    /// <param name="options">The options, or null for automatic steps.</param>
    /// <param name="cancellationToken">Stops the run between evaluations.</param>
    public static DerivativeEstimate Estimate(
        Objective function, IReadOnlyList<double> point, DerivativeOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(function);
        return DerivativeRun.ForScalar(point, options).Estimate(function, cancellationToken);
    }

    /// <inheritdoc cref="Estimate(Objective, IReadOnlyList{double}, DerivativeOptions?, CancellationToken)"/>
    /// <remarks>Each call gets an array of its own. The <c>in</c> makes a lambda that fits both overloads choose the other one.</remarks>
    public static DerivativeEstimate Estimate(
        in Func<double[], double> function,
        IReadOnlyList<double> point,
        DerivativeOptions? options = null,
        CancellationToken cancellationToken = default) =>
        Estimate(Drivers.FromArrays(function), point, options, cancellationToken);

    /// <inheritdoc cref="Estimate(Objective, IReadOnlyList{double}, DerivativeOptions?, CancellationToken)"/>
    /// <typeparam name="TFunction">The F# function type <c>float[] -> float</c>.</typeparam>
    /// <remarks>For F#, which turns no function into an <c>in</c> parameter.</remarks>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static DerivativeEstimate Estimate<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicMethods)] TFunction>(
        TFunction function, IReadOnlyList<double> point, DerivativeOptions? options = null, CancellationToken cancellationToken = default)
        where TFunction : class =>
        Estimate(Drivers.FromInvocable(function), point, options, cancellationToken);

    /// <inheritdoc cref="Estimate(Objective, IReadOnlyList{double}, DerivativeOptions?, CancellationToken)"/>
    public static Task<DerivativeEstimate> EstimateAsync(
        Func<double[], CancellationToken, Task<double>> function,
        IReadOnlyList<double> point,
        DerivativeOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(function);
        var run = DerivativeRun.ForScalar(point, options);
        return Drivers.RunAsync(run.Gateway, function, cancellationToken).Then(() => run.Succeeded().Estimate());
    }

    /// <summary>Starts an estimate whose points the caller evaluates. Its result is all NaN until the run is over.</summary>
    /// <param name="point">Where to differentiate. It is copied, and never written.</param>
    /// <param name="options">The options, or null for automatic steps.</param>
    public static Search<DerivativeEstimate> Start(IReadOnlyList<double> point, DerivativeOptions? options = null)
    {
        var run = DerivativeRun.ForScalar(point, options);
        return new Search<DerivativeEstimate>(run.Gateway, run.Estimate);
    }

    /// <summary>
    /// Estimates the first derivatives of a function with several outputs, each with its error. All outputs share the same evaluations.
    /// </summary>
    /// <param name="function">
    /// The function. It must be safe to call from several threads if <see cref="RunOptions.MaxParallelism"/> is above 1.
    /// </param>
    /// <param name="outputs">How many outputs it has.</param>
    /// <param name="point">Where to differentiate. It is copied, and never written.</param>
    /// <param name="options">The options, or null for automatic steps.</param>
    /// <param name="cancellationToken">Stops the run between evaluations.</param>
    public static JacobianEstimate Jacobian(
        VectorObjective function,
        int outputs,
        IReadOnlyList<double> point,
        DerivativeOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(function);
        var run = DerivativeRun.ForJacobian(outputs, point, options);
        Drivers.Run(run.Gateway, function, cancellationToken);
        return run.Succeeded().Jacobian();
    }

    /// <inheritdoc cref="Jacobian(VectorObjective, int, IReadOnlyList{double}, DerivativeOptions?, CancellationToken)"/>
    public static JacobianEstimate Jacobian(
        Func<double[], double[]> function,
        int outputs,
        IReadOnlyList<double> point,
        DerivativeOptions? options = null,
        CancellationToken cancellationToken = default) =>
        Jacobian(Drivers.FromArrays(function), outputs, point, options, cancellationToken);

    /// <inheritdoc cref="Jacobian(VectorObjective, int, IReadOnlyList{double}, DerivativeOptions?, CancellationToken)"/>
    public static Task<JacobianEstimate> JacobianAsync(
        Func<double[], CancellationToken, Task<double[]>> function,
        int outputs,
        IReadOnlyList<double> point,
        DerivativeOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(function);
        var run = DerivativeRun.ForJacobian(outputs, point, options);
        return Drivers.RunAsync(run.Gateway, function, cancellationToken).Then(() => run.Succeeded().Jacobian());
    }
}
