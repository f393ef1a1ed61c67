namespace Gradless;

/// <summary>A parameter or a derived quantity, as its profile sees it.</summary>
/// <param name="Origin">Its value at the minimum.</param>
/// <param name="Size">Its size.</param>
/// <param name="Reach">The half-width of its interval in the linear model; 0 if that has none.</param>
/// <param name="Rise">How far the misfit rises at the ends of its interval: t²s².</param>
/// <param name="Trace">How the variables follow it in the linear model: Cg/gᵀCg.</param>
/// <param name="Heading">How the residuals follow it there.</param>
internal sealed record Profiled(double Origin, double Size, double Reach, double Rise, double[] Trace, double[] Heading)
{
    /// <summary>The variable, if it is one.</summary>
    public int? Variable { get; init; }

    /// <summary>Otherwise, its value at a point that has just been evaluated.</summary>
    public Func<double[], double>? ValueAt { get; init; }
}

/// <summary>
/// Intervals from the profile of the misfit S (the profile t of Bates and Watts). One parameter or derived quantity is moved and
/// the rest is fitted again, until S has risen by t²s².
/// </summary>
/// <param name="end">The fit.</param>
/// <param name="context">Its errors, which receive the intervals.</param>
/// <param name="sizes">Each variable's size.</param>
/// <param name="model">The fit's linear model.</param>
/// <param name="variables">The variable of each of that model's columns.</param>
internal sealed class Profiles(DescentEnd end, AnalysisContext context, double[] sizes, Linearization model, int[] variables)
{
    private readonly DescentProblem problem = end.Problem with { Sizes = sizes, PointTolerance = null };
    private readonly Sample minimum = end.Sample;
    private readonly Uncertainty found = context.Found;

    /// <param name="derived">The derived quantities.</param>
    /// <param name="propagation">Gives their gradients.</param>
    public IEnumerable<PointSet> Steps(IReadOnlyList<DerivedQuantity> derived, Propagation propagation)
    {
        Array.Fill(found.Intervals, ConfidenceInterval.Unknown);
        found.DerivedIntervals = [.. derived.Select(_ => ConfidenceInterval.Unknown)];
        return Enumerable.Range(0, problem.Dimension).SelectMany(OfVariable).Concat(derived.SelectMany(OfDerived));

        IEnumerable<PointSet> OfDerived(DerivedQuantity quantity, int k)
        {
            double origin = ValueAt(minimum.Point, found.Outputs);
            Propagation.Slopes[] slopes = propagation.Gradients(DerivedQuantity.MapOf(quantity.Function), 1);
            double[] gradient = [.. slopes.Select(slope => slope.Values[0])];
            double size = Math.Max(Math.Abs(origin), Vectors.Norm([.. gradient.Zip(variables, (slope, i) => slope * sizes[i])]));
            if (!(size > 0 && double.IsFinite(size)))
            {
                return [];
            }

            Profiled profiled = Linear(origin, size, gradient, [.. slopes.Select(slope => slope.Errors[0])]);
            profiled = profiled with { ValueAt = point => ValueAt(point, context.OutputsAt(point)) };
            return Follow(profiled, quantity.Name, found.DerivedIntervals, k);

            double ValueAt(double[] point, double[]? outputs) =>
                quantity.Function(context.Whole.Expand(point), [.. outputs ?? context.Log!.Unknown]);
        }
    }

    private IEnumerable<PointSet> OfVariable(int i)
    {
        int parameter = problem.UserIndices?[i] ?? i;
        double origin = minimum.Point[i];
        double[] gradient = [.. variables.Select(other => other == i ? 1.0 : 0)];
        Profiled profiled = Linear(origin, Math.Max(sizes[i], Math.Abs(origin)), gradient, new double[gradient.Length]);
        return Follow(profiled with { Variable = i }, found.NameOf(parameter), found.Intervals, parameter);
    }

    private Profiled Linear(double origin, double size, double[] gradient, double[] doubts)
    {
        (Covariance covariance, ErrorScale scale, _) = model.Released();
        Covariance.Projection projection = covariance.Project(gradient, doubts);
        double quantile = scale.Quantile(projection.IsDetermined ? scale.Shares(projection.Along) : []);
        (double[] trace, double variance) = covariance.NewtonStep(gradient);
        bool isLinear = projection.IsDetermined && variance > 0;
        trace = [.. trace.Select(part => isLinear ? -part / variance : 0)];
        double rise = quantile * quantile * scale.Variance;
        double[] whole = new FreeVariables(new double[problem.Dimension], variables).Expand(trace);
        return new(origin, size, isLinear ? Math.Sqrt(rise * variance) : 0, rise, whole, model.Change(trace));
    }

    private IEnumerable<PointSet> Follow(Profiled profiled, string name, ConfidenceInterval[] intervals, int index)
    {
        // A profile that finds a lower misfit replaces the sample, and ends them all.
        for (int side = -1; side <= 1 && end.Sample == minimum; side += 2)
        {
            var search = new ProfileEnd(end, problem, model, profiled, side);
            foreach (PointSet points in search.Steps())
            {
                yield return points;
            }

            intervals[index] = side < 0 ? intervals[index] with { Lower = search.Found } : intervals[index] with { Upper = search.Found };
            if (double.IsNaN(search.Found) && end.Sample == minimum)
            {
                found.Warnings.Add($"The profile of {name} could not be followed to its {(side < 0 ? "lower" : "upper")} end.");
            }
        }
    }
}
