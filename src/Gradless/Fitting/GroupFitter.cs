namespace Gradless;

/// <summary>
/// Fits one model to several groups of data, such as subjects or experiments. Some parameters are shared, and each group has its own
/// copy of the others, named as in "a[s1]". An evaluation moves a parameter of every group at once, so more groups cost no more of them.
/// </summary>
/// <remarks>
/// The model sees only one group's parameters, in the order of <see cref="OptimizationOptions.Names"/>, which is required.
/// The result has the copies in the place of their parameter, with the groups in the order of their first rows.
/// The start, the bounds and the typical sizes have one entry for each name, or else one for each parameter of the result.
/// Priors, constraints and derived quantities refer to the parameters of the result, but a prior on "a" holds for each of its copies.
/// </remarks>
public static class GroupFitter
{
    /// <summary>Fits y = model(x, parameters) to every group.</summary>
    /// <param name="model">The model at one x, for one group's parameters. It must not change them.</param>
    /// <param name="x">Where each datum was taken.</param>
    /// <param name="y">The data.</param>
    /// <param name="groups">The name of each datum's group.</param>
    /// <param name="perGroup">The names of the parameters of which each group has its own.</param>
    /// <param name="start">The first guess at the parameters.</param>
    /// <param name="options">The names, and bounds, sigmas, the loss and the like.</param>
    /// <param name="cancellationToken">Ends the run, with the best parameters so far.</param>
    /// <exception cref="ArgumentException">The data, the start or an option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static FitResult Curve(
        Func<double, double[], double> model,
        IReadOnlyList<double> x,
        IReadOnlyList<double> y,
        IReadOnlyList<string> groups,
        IReadOnlyList<string> perGroup,
        IReadOnlyList<double> start,
        FitOptions options,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        var copies = new ParameterCopies(groups, perGroup, options);
        (double[] places, double[] data) = (Require.Point(x, nameof(x)), Require.Point(y, nameof(y)));
        Require.That(places.Length == groups.Count, "x.Count", places.Length, $"it must equal groups.Count, {groups.Count}");
        Require.That(data.Length == groups.Count, "y.Count", data.Length, $"it must equal groups.Count, {groups.Count}");
        Require.That(options.Data is null, nameof(options.Data), "given", "a curve's data are y");
        return Run(copies, ValuesOf, start, options with { Data = data }, cancellationToken);

        double[] ValuesOf(int group, double[] parameters) => Array.ConvertAll(copies.RowsOf(group), row => model(places[row], parameters));
    }

    /// <summary>Finds the parameters that make every group's residuals smallest.</summary>
    /// <param name="residuals">
    /// Gives the residuals of a group's rows, in their order, from the group's name and its parameters.
    /// With <see cref="RunOptions.MaxParallelism"/> above 1, threads call it at once.
    /// </param>
    /// <param name="groups">The name of each row's group.</param>
    /// <param name="perGroup">The names of the parameters of which each group has its own.</param>
    /// <param name="start">The first guess at the parameters.</param>
    /// <param name="options">The names, and bounds, sigmas, the loss and the like.</param>
    /// <param name="cancellationToken">Ends the run, with the best parameters so far.</param>
    /// <exception cref="ArgumentException">The groups, the start or an option breaks its rule.</exception>
    /// <exception cref="JournalException">The journal belongs to another problem, or cannot be begun.</exception>
    public static FitResult Fit(
        Func<string, double[], double[]> residuals,
        IReadOnlyList<string> groups,
        IReadOnlyList<string> perGroup,
        IReadOnlyList<double> start,
        FitOptions options,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(residuals);
        var copies = new ParameterCopies(groups, perGroup, options);
        return Run(copies, (group, parameters) => residuals(copies.Groups[group], parameters), start, options, cancellationToken);
    }

    private static FitResult Run(
        ParameterCopies copies,
        Func<int, double[], double[]> model,
        IReadOnlyList<double> start,
        FitOptions options,
        CancellationToken token)
    {
        FitRun run = FitRun.OfResiduals(copies.Grouping.OfRow.Length, copies.Spread(start, nameof(start))!, copies.Spread(options));
        Drivers.Run(run.Gateway, Write, token);
        return run.Result();

        void Write(ReadOnlySpan<double> point, Span<double> values)
        {
            for (int group = 0; group < copies.Groups.Length; group++)
            {
                (int[] rows, double[]? own) = (copies.RowsOf(group), model(group, copies.ParametersOf(group, point)));
                if (own?.Length != rows.Length)
                {
                    throw Require.Broken("residuals", $"{own?.Length ?? 0} values", $"group {copies.Groups[group]} has {rows.Length} rows");
                }

                for (int k = 0; k < rows.Length; k++)
                {
                    values[rows[k]] = own[k];
                }
            }
        }
    }
}
