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

    /// <summary>
    /// In place of <see cref="Sigma"/>, each datum's relative weight, as 1/variance. Errors are scaled by the residuals' scatter.
    /// A datum of weight 0 is left out.
    /// </summary>
    public IReadOnlyList<double>? Weights { get; init => field = Snapshot(value); }

    /// <summary>Splits the rows into blocks, each with its own sigmas, weights or estimated scatter.</summary>
    public IReadOnlyList<DataBlock>? Blocks { get; init => field = Snapshot(value); }

    /// <summary>
    /// The measured values. The function then gives the model's value for each, and not its residual.
    /// <see cref="Loss.Poisson"/> and <see cref="FitResult.RSquared"/> need them.
    /// </summary>
    public IReadOnlyList<double>? Data { get; init => field = Snapshot(value); }

    /// <summary>What is known of the parameters apart from the data.</summary>
    public IReadOnlyList<Prior>? Priors { get; init => field = Snapshot(value); }

    /// <summary>The misfit; <see cref="Loss.Squares"/> by default.</summary>
    public Loss Loss { get; init; }

    /// <summary>Limits on further outputs of the function, which gives one value for each after its residuals.</summary>
    public IReadOnlyList<Limit>? Limits { get; init => field = Snapshot(value); }

    /// <summary>How many more values the function gives last of all. They are not fitted, but serve derived quantities.</summary>
    public int FurtherOutputs { get; init; }

    /// <summary>Quantities to estimate with the parameters. Unlike those derived afterwards, they take part in a profile.</summary>
    public IReadOnlyList<DerivedQuantity>? Derived { get; init => field = Snapshot(value); }

    /// <summary>Whether to find standard errors, which takes about two evaluations for each parameter. It is true by default.</summary>
    public bool Errors { get; init; } = true;

    /// <summary>
    /// Takes the intervals from the profile of the misfit, so that they hold for a model that is far from linear.
    /// Each end costs a few fits of the other parameters.
    /// </summary>
    public bool Profile { get; init; }

    /// <summary>Set if the function gives finished residuals, which the data, sigmas and weights only describe.</summary>
    internal bool GivesResiduals { get; init; }

    /// <summary>The measured values of a function that subtracts the model from them itself.</summary>
    internal double[]? Measured { get; init; }

    /// <summary>The run's <see cref="RunPlan.Baseline"/>.</summary>
    internal double Baseline { get; init; }

    internal FitWords Words { get; init; } = new(nameof(Weights), $"{nameof(Weights)} of 0", "block");

    /// <summary>The roles of so many residuals, and then one value for each limit.</summary>
    internal OutputRoles RolesWith(int count)
    {
        Require.AtLeastOne(count, nameof(count));
        Require.NoNulls(Limits ?? [], nameof(Limits));
        Require.Defined(Loss, nameof(Loss));
        Aggregate aggregate = Loss switch
        {
            Loss.Squares or Loss.Poisson => Aggregate.Squares,
            Loss.Huber => Aggregate.Huber,
            Loss.Absolute => Aggregate.Absolute,
            _ => Aggregate.LargestAbsolute,
        };
        return new OutputRoles(aggregate, count, [.. Limits ?? []]);
    }

    internal override RunPlan Check(IReadOnlyList<double> start, OutputRoles roles)
    {
        Require.That(!Profile || Errors, nameof(Profile), Profile, "a profile needs the errors, which are turned off");
        Require.That(!Profile || Loss is not (Loss.Absolute or Loss.Largest), nameof(Loss), Loss, "that loss has no profile");
        RunPlan plan = base.Check(start, roles) with { Baseline = Baseline };
        int free = FreeVariables.Within(plan.Start, plan.Box).Indices.Length;
        if (Grouping is not null && free > SparseDescent.MostForGeneral)
        {
            string? obstacle = Global ? "a global search" : Profile ? "a profile"
                : roles.Limits.Length > 0 || plan.VariableConstraints is not null ? "constraints other than bounds"
                : SparseDescent.Handles(RolesWith(1)) ? null : "this loss";
            string rule = $"with {obstacle}, a fit of groups can have at most {SparseDescent.MostForGeneral}";
            return obstacle is null ? plan : throw new ArgumentException($"The number of parameters is {free}, but {rule}.");
        }

        // An outline has one value, since a program's rows are not yet known.
        bool isSparse = !Global && roles.Limits.Length == 0 && plan.VariableConstraints is null && SparseDescent.Handles(RolesWith(1));
        if (isSparse && (roles.IsScalar || roles.Terms >= free))
        {
            SupportedSizes.CheckJacobian(plan);
        }
        else
        {
            SupportedSizes.CheckModels(plan);
        }

        return plan;
    }
}
