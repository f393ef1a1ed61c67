namespace Gradless;

/// <summary>
/// How to fit. <see cref="RunOptions.Noise"/>, the target and the value's tolerance refer to residuals divided by their sigma.
/// </summary>
public sealed record FitOptions : OptimizationOptions
{
    /// <summary>
    /// The standard deviation of each datum, or one for all. Residuals are divided by it, and errors are then absolute.
    /// Without it, errors are scaled by the residuals' scatter.
    /// </summary>
    public IReadOnlyList<double>? Sigma { get; init => field = Snapshot(value); }

    /// <summary>The misfit; <see cref="Loss.Squares"/> by default.</summary>
    public Loss Loss { get; init; }

    /// <summary>Limits on further outputs of the function, which gives one value for each after its residuals.</summary>
    public IReadOnlyList<Limit>? Limits { get; init => field = Snapshot(value); }

    /// <summary>Whether to find standard errors, which takes about two evaluations for each parameter. It is true by default.</summary>
    public bool Errors { get; init; } = true;

    /// <summary>
    /// Takes the intervals from the profile of the misfit, so that they hold for a model that is far from linear.
    /// Each end costs a few fits of the other parameters.
    /// </summary>
    public bool Profile { get; init; }

    /// <summary>The roles of a function that gives its residuals, and then one value for each limit.</summary>
    internal OutputRoles RolesWith(int count)
    {
        Require.AtLeastOne(count, nameof(count));
        Require.NoNulls(Limits ?? [], nameof(Limits));
        Require.Defined(Loss, nameof(Loss));
        Aggregate aggregate = Loss switch
        {
            Loss.Squares => Aggregate.Squares,
            Loss.Huber => Aggregate.Huber,
            Loss.Absolute => Aggregate.Absolute,
            _ => Aggregate.LargestAbsolute,
        };
        return new OutputRoles(aggregate, count, [.. Limits ?? []]);
    }

    internal override RunPlan Check(IReadOnlyList<double> start, OutputRoles roles)
    {
        Require.That(!Profile || Errors, nameof(Profile), Profile, "a profile needs the errors, which are turned off");
        Require.That(!Profile || Loss is Loss.Squares or Loss.Huber, nameof(Loss), Loss, "only squares and Huber's loss have a profile");
        if (Sigma is not null)
        {
            string rule = $"it must be 1, or equal the number of residuals, {roles.Terms}";
            Require.That(Sigma.Count == 1 || Sigma.Count == roles.Terms, $"{nameof(Sigma)}.Count", Sigma.Count, rule);
            Require.AllPositive(Sigma, nameof(Sigma));
        }

        return base.Check(start, roles);
    }

    /// <summary>These options, with a map that divides each residual by its sigma. A journal keeps the residuals as they were.</summary>
    internal FitOptions Weighted(OutputRoles roles)
    {
        if (Sigma is null or [1])
        {
            return this;
        }

        double[] sigma = [.. Sigma];
        RawOutputs raw = Raw ?? new RawOutputs(roles.Count, (_, outputs, values) => outputs.CopyTo(values));
        return this with { Raw = raw with { Map = Divide } };

        void Divide(ReadOnlySpan<double> x, ReadOnlySpan<double> outputs, Span<double> values)
        {
            raw.Map(x, outputs, values);
            for (int i = 0; i < roles.Terms; i++)
            {
                values[i] /= sigma[sigma.Length == 1 ? 0 : i];
            }
        }
    }
}
