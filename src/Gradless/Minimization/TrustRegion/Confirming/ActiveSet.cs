namespace Gradless;

/// <summary>One side of a constraint, or a kink of the loss: Sign·y[Output] − (the leading term, for a tie) ≤ Bound.</summary>
/// <param name="Output">The output that it limits.</param>
/// <param name="Sign">1 for an upper limit, and −1 for a lower.</param>
/// <param name="Bound">The limit, times the sign.</param>
/// <param name="Multiplier">What the merit gains for a unit beyond it.</param>
internal sealed record Facet(int Output, int Sign, double Bound, double Multiplier)
{
    /// <summary>Whether its opposite holds too, so that it can never be left.</summary>
    public bool IsEquality { get; init; }
}

/// <summary>
/// The smooth piece of the merit on which a step ends, and the facets of that piece. On it the merit is Σᵢ slopesᵢ·yᵢ, or a smooth loss.
/// Constraints, absolute residuals, largest values and violations all take this one form, so one test confirms a minimum of any.
/// </summary>
internal sealed class ActiveSet
{
    /// <summary>A facet is at hand within this many sizes, and within its margins.</summary>
    private const double Nearness = 1e-3;

    private readonly LocalModel model;
    private readonly double[] slopes;
    private readonly (int Output, int Sign) leader;

    public ActiveSet(LocalModel model, TrialStep step)
    {
        (this.model, Merit merit, double[] at) = (model, step.Merit, step.Solution.Values);
        (Multipliers, slopes) = ([.. step.Solution.Multipliers], new double[merit.Outputs]);
        if (!merit.Loss.LevelSigns.IsEmpty)
        {
            double[] values = model.Centre.Values;
            int largest = Enumerable.Range(0, merit.Terms).MaxBy(i => merit.Loss.Of(values.AsSpan(i, 1)));
            leader = (largest, merit.Loss.HasResiduals && values[largest] < 0 ? -1 : 1);
            slopes[largest] = leader.Sign;
        }

        for (int i = 0; i < merit.Terms; i++)
        {
            slopes[i] += merit.Loss.IsQuadratic ? 0 : merit.Loss.Slope(at[i]);
            Multipliers[i] = merit.Loss.IsQuadratic ? merit.Loss.Slope(model.Surrogate.Models.Centre[i]) : Multipliers[i];
            foreach (int sign in merit.Loss.Kink > 0 ? [-(int)slopes[i]] : merit.Loss.LevelSigns)
            {
                Add(i, sign, (i, sign) == leader ? double.PositiveInfinity : 0);
            }
        }

        for (int j = 0, i = merit.Terms; j < merit.Limits.Length; j++, i++)
        {
            // In a descent on the violation, a constraint that stays violated is a part of the piece, and has its facet behind it.
            int side = merit.HasObjective || step.Solution.IsActive[i] ? 0 : at[i] > merit.Upper(j) ? 1 : at[i] < merit.Lower(j) ? -1 : 0;
            slopes[i] = side * merit.Weight(j);
            Add(i, 1, side == 0 ? merit.Upper(j) : side < 0 ? merit.Lower(j) : double.PositiveInfinity);
            Add(i, -1, side == 0 ? -merit.Lower(j) : side > 0 ? -merit.Upper(j) : double.PositiveInfinity);
        }

        AtHand =
        [
            .. from facet in Facets
               where facet.Multiplier > 0 || (IsAtHand(facet) && Bend(facet) * Nearness * 10 < Vectors.Norm(Normal(facet)))
               let j = facet.Output - merit.Terms
               let isEquality = j >= 0 && (merit.Limits[j].IsEquality || merit.Margins[j] < 0) && slopes[facet.Output] == 0
               orderby isEquality descending, facet.Multiplier * Vectors.Norm(Normal(facet)) descending
               select facet with { IsEquality = isEquality },
        ];
    }

    /// <summary>The weight of each output in the Lagrangian.</summary>
    public double[] Multipliers { get; }

    public List<Facet> Facets { get; } = [];

    /// <summary>The facets at the centre: equalities first, and then those that the merit presses hardest.</summary>
    public Facet[] AtHand { get; }

    /// <summary>The merit, continued smoothly beyond the facets.</summary>
    public double Piece(ReadOnlySpan<double> values) => model.Merit.Loss.IsQuadratic ? model.Merit.Objective(values) : Vectors.Dot(slopes, values);

    /// <summary>How far some values lie beyond a facet.</summary>
    public double Value(Facet facet, ReadOnlySpan<double> values) => Change(facet, values) - facet.Bound;

    /// <summary>The gradient of <see cref="Value"/>. An entry that rounding could make is 0, so that an unrelated variable stays so.</summary>
    public double[] Normal(Facet facet)
    {
        double[] normal = [.. Enumerable.Range(0, model.Dimension).Select(j => Change(facet, model.Surrogate.Models.Gradients[j]))];
        double least = Thresholds.TinyStep * Vectors.MaxAbs(normal);
        return [.. normal.Select(entry => Math.Abs(entry) > least ? entry : 0)];
    }

    /// <summary>Whether the centre lies on a facet, as nearly as steps aim to.</summary>
    public bool IsAtHand(Facet facet)
    {
        double margin = facet.Output < model.Merit.Terms ? 0 : Math.Abs(model.Merit.Margins[facet.Output - model.Merit.Terms]);
        return Math.Abs(Value(facet, model.Centre.Values)) <= (Nearness * Vectors.Norm(Normal(facet))) + (Significance.AboveNoise * margin);
    }

    /// <summary>The size of a facet's curvature.</summary>
    public double Bend(Facet facet) =>
        model.Surrogate.Models.Amplitudes[facet.Output] + (facet.Output < model.Merit.Terms && leader.Sign != 0 ? model.Surrogate.Models.Amplitudes[leader.Output] : 0);

    private double Change(Facet facet, ReadOnlySpan<double> perOutput) =>
        (facet.Sign * perOutput[facet.Output]) - (facet.Output < model.Merit.Terms ? leader.Sign * perOutput[leader.Output] : 0);

    private void Add(int output, int sign, double bound)
    {
        if (bound < double.PositiveInfinity)
        {
            double multiplier = output == leader.Output && leader.Sign != 0 ? 0 : sign * (Multipliers[output] - slopes[output]);
            Facets.Add(new Facet(output, sign, bound, Math.Max(0, multiplier)));
        }
    }
}
