using System.Runtime.CompilerServices;

namespace Gradless;

/// <summary>Fits the parameters of a model to data, from the model's values alone, and says how well the data determine them.</summary>
/// <remarks>
/// Invalid arguments throw before the first evaluation. After that nothing throws: as with <see cref="Minimizer"/>,
/// an exception from the function, a cancellation and the end of the budget come back as a <see cref="MinimizeResult.Status"/>.
/// </remarks>
public static class Fitter
{
    /// <summary>Fits y = model(x, parameters). A residual is the datum less the model.</summary>
    /// <param name="model">The model at one x. It must not change the parameters.</param>
    /// <param name="x">Where each datum was taken.</param>
    /// <param name="y">The data.</param>
    /// <param name="start">The first guess at the parameters.</param>
    /// <param name="options">Bounds, sigmas, the loss and the like.</param>
    /// <param name="cancellationToken">Ends the run, with the best parameters so far.</param>
    /// <exception cref="ArgumentException">The data, the start or an option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static FitResult Curve(
        Func<double, double[], double> model,
        IReadOnlyList<double> x,
        IReadOnlyList<double> y,
        IReadOnlyList<double> start,
        FitOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        (double[] places, double[] data) = (Column(x), Column(y));
        Require.That(data.Length == places.Length, "y.Count", data.Length, $"it must equal x.Count, {places.Length}");
        Require.That(options?.Limits is null or [], "Limits.Count", options?.Limits?.Count, "a curve has no other outputs to limit");
        Require.That(options is null or { FurtherOutputs: 0 }, "FurtherOutputs", options?.FurtherOutputs, "a curve has none");
        Require.That(options?.Data is null, nameof(options.Data), "given", "a curve's data are y");
        bool hasCounts = options?.Loss == Loss.Poisson;
        options = (options ?? new FitOptions()) with { Measured = data, Data = hasCounts ? data : null };
        FitRun run = FitRun.OfResiduals(data.Length, start, options, model);
        Drivers.Run(run.Gateway, WriteResiduals, cancellationToken);
        return run.Result();

        void WriteResiduals(ReadOnlySpan<double> point, Span<double> residuals)
        {
            double[] parameters = point.ToArray();
            for (int i = 0; i < data.Length; i++)
            {
                double value = model(places[i], parameters);
                residuals[i] = hasCounts ? value : data[i] - value;
            }
        }
    }

    /// <summary>Finds the parameters that make a function's residuals smallest.</summary>
    /// <param name="residuals">Writes the residuals. With <see cref="RunOptions.MaxParallelism"/> above 1, threads call it at once.</param>
    /// <param name="count">How many residuals there are.</param>
    /// <param name="start">The first guess at the parameters.</param>
    /// <param name="options">Bounds, sigmas, the loss and the like.</param>
    /// <param name="cancellationToken">Ends the run, with the best parameters so far.</param>
    /// <exception cref="ArgumentException">The count, the start or an option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static FitResult Fit(
        VectorObjective residuals,
        int count,
        IReadOnlyList<double> start,
        FitOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(residuals);
        FitRun run = FitRun.OfResiduals(count, start, options);
        Drivers.Run(run.Gateway, residuals, cancellationToken);
        return run.Result();
    }

    /// <inheritdoc cref="Fit(VectorObjective, int, IReadOnlyList{double}, FitOptions?, CancellationToken)"/>
    public static FitResult Fit(
        Func<double[], double[]> residuals,
        int count,
        IReadOnlyList<double> start,
        FitOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(residuals);
        return Fit(Drivers.FromArrays(residuals), count, start, options, cancellationToken);
    }

    /// <inheritdoc cref="Fit(VectorObjective, int, IReadOnlyList{double}, FitOptions?, CancellationToken)"/>
    /// <remarks>Each call gets an array of its own, and the token. The task ends only when every call has.</remarks>
    public static Task<FitResult> FitAsync(
        Func<double[], CancellationToken, Task<double[]>> residuals,
        int count,
        IReadOnlyList<double> start,
        FitOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(residuals);
        FitRun run = FitRun.OfResiduals(count, start, options);
        return Drivers.RunAsync(run.Gateway, residuals, cancellationToken).Then(run.Result);
    }

    /// <summary>Starts a fit whose caller tells the residuals of each point.</summary>
    /// <param name="count">How many residuals there are.</param>
    /// <param name="start">The first guess at the parameters.</param>
    /// <param name="options">Bounds, sigmas, the loss and the like.</param>
    /// <exception cref="ArgumentException">The count, the start or an option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static Search<FitResult> Start(int count, IReadOnlyList<double> start, FitOptions? options = null)
    {
        FitRun run = FitRun.OfResiduals(count, start, options);
        return new Search<FitResult>(run.Gateway, run.Result);
    }

    /// <summary>Finds the most likely parameters, and their errors from the Hessian there.</summary>
    /// <param name="negativeLogLikelihood">−log L; or log L itself, with <see cref="MinimizeOptions.Maximize"/>.</param>
    /// <param name="start">The first guess at the parameters.</param>
    /// <param name="options">Bounds, budgets and the like.</param>
    /// <param name="cancellationToken">Ends the run, with the best parameters so far.</param>
    /// <exception cref="ArgumentException">The start or an option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static FitResult Likelihood(
        Func<double[], double> negativeLogLikelihood,
        IReadOnlyList<double> start,
        MinimizeOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(negativeLogLikelihood);
        FitRun run = OfLikelihood(start, options);
        Drivers.Run(run.Gateway, Drivers.FromArrays(negativeLogLikelihood), cancellationToken);
        return run.Result();
    }

    /// <inheritdoc cref="Likelihood"/>
    /// <remarks>Each call gets an array of its own, and the token. The task ends only when every call has.</remarks>
    public static Task<FitResult> LikelihoodAsync(
        Func<double[], CancellationToken, Task<double>> negativeLogLikelihood,
        IReadOnlyList<double> start,
        MinimizeOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(negativeLogLikelihood);
        FitRun run = OfLikelihood(start, options);
        return Drivers.RunAsync(run.Gateway, negativeLogLikelihood, cancellationToken).Then(run.Result);
    }

    /// <summary>Starts a fit whose caller tells −log L at each point; or log L, with <see cref="MinimizeOptions.Maximize"/>.</summary>
    /// <param name="start">The first guess at the parameters.</param>
    /// <param name="options">Bounds, budgets and the like.</param>
    /// <exception cref="ArgumentException">The start or an option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static Search<FitResult> StartLikelihood(IReadOnlyList<double> start, MinimizeOptions? options = null)
    {
        FitRun run = OfLikelihood(start, options);
        return new Search<FitResult>(run.Gateway, run.Result);
    }

    private static FitRun OfLikelihood(IReadOnlyList<double> start, MinimizeOptions? options)
    {
        Require.That(options is null or { WorstOf: 1 }, nameof(options.WorstOf), options?.WorstOf, "a likelihood is one value");
        return FitRun.OfLikelihood([], start, options);
    }

    private static double[] Column(IReadOnlyList<double> values, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        ArgumentNullException.ThrowIfNull(values, name);
        Require.That(values.Count > 0, name, "empty", "there must be at least one datum");
        return Require.Point(values, name);
    }
}
