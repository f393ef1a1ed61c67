namespace Gradless;

/// <summary>
/// One number to minimise in place of several objectives f: maxₖ wₖ(fₖ − cₖ) + ρ Σₖ vₖ(fₖ − cₖ) (Steuer and Choo, 1983).
/// The first part can reach any point of a front, convex or not. The second keeps the objectives that it ignores from being wasted.
/// </summary>
/// <param name="Corner">c.</param>
/// <param name="Weights">w. An objective with no weight is left out of the largest.</param>
/// <param name="Units">v.</param>
internal sealed record Aim(double[] Corner, double[] Weights, double[] Units)
{
    /// <summary>ρ for a step: small enough to leave the largest in charge, and large enough for a solver to heed.</summary>
    public const double Usual = 1e-3;

    /// <summary>ρ at an end. A front goes on until a whole range of one objective would buy only this share of another.</summary>
    public const double Negligible = 1e-6;

    public double Augmentation { get; init; } = Usual;

    /// <summary>Into a box, from its upper corner along its diagonal.</summary>
    public static Aim Into(double[] corner, double[] sides)
    {
        double[] weights = Array.ConvertAll(sides, side => 1 / side);
        return new(corner, weights, weights);
    }

    /// <summary>At the lowest value of one objective.</summary>
    public static Aim AtEnd(int objective, Ranges ranges) => new(
        ranges.Best, [.. ranges.Spans.Select((span, k) => k == objective ? 1 / span : 0)], Array.ConvertAll(ranges.Spans, span => 1 / span))
    {
        Augmentation = Negligible,
    };

    public double Of(double[] objectives)
    {
        (double largest, double sum) = (double.NegativeInfinity, 0);
        for (int k = 0; k < objectives.Length; k++)
        {
            largest = Weights[k] > 0 ? Math.Max(largest, Weights[k] * (objectives[k] - Corner[k])) : largest;
            sum += Units[k] * (objectives[k] - Corner[k]);
        }

        return largest + (Augmentation * sum);
    }
}

/// <summary>
/// Models whose first outputs are rows, the largest of which is an <see cref="Aim"/>. The constrained values follow as they are.
/// The sum in an aim has a kink where an objective's worst term changes, so there is a set of rows for each guess at those terms.
/// </summary>
internal sealed class AimedModels : IStepModels
{
    private readonly IStepModels models;
    private readonly int terms;
    private readonly (int Term, int Objective, double Factor)[][] rows;
    private readonly double[] corner, inner, weights;
    private readonly Matrix slopes = new();

    public AimedModels(IStepModels models, int outputs, Criteria criteria, Aim aim, IEnumerable<int[]> guesses)
    {
        (this.models, terms, inner, weights) = (models, criteria.Terms, new double[outputs], new double[outputs]);
        corner = [.. aim.Corner.Select((value, k) => criteria.SignOf(k) * value)];
        rows =
        [
            .. from worst in guesses
               from term in Enumerable.Range(0, terms)
               let owner = criteria.OwnerOf(term)
               where aim.Weights[owner] > 0
               select worst.Select((other, k) => (k == owner ? term : other, k, Factor(k, owner))).ToArray(),
        ];

        double Factor(int k, int owner) => criteria.SignOf(k) * ((k == owner ? aim.Weights[k] : 0) + (aim.Augmentation * aim.Units[k]));
    }

    public int Rows => rows.Length;

    public int Outputs => Rows + inner.Length - terms;

    public void Predict(ReadOnlySpan<double> step, Span<double> values)
    {
        models.Predict(step, inner);
        Combine(inner, corner, values);
    }

    public void Differentiate(ReadOnlySpan<double> step, ReadOnlySpan<double> values, Matrix jacobian)
    {
        models.Predict(step, inner);
        models.Differentiate(step, inner, slopes);
        jacobian.Reset(step.Length, Outputs);
        for (int j = 0; j < step.Length; j++)
        {
            Combine(slopes[j], null, jacobian[j]);
        }
    }

    public void AddHessian(ReadOnlySpan<double> step, ReadOnlySpan<double> multipliers, Matrix hessian) =>
        models.AddHessian(step, InnerMultipliers(multipliers), hessian);

    /// <summary>The multipliers of the function's own outputs. They are valid until the next call.</summary>
    public double[] InnerMultipliers(ReadOnlySpan<double> multipliers)
    {
        Array.Clear(weights);
        multipliers[Rows..].CopyTo(weights.AsSpan(terms));
        for (int r = 0; r < Rows; r++)
        {
            foreach ((int term, _, double factor) in rows[r])
            {
                weights[term] += factor * multipliers[r];
            }
        }

        return weights;
    }

    private void Combine(ReadOnlySpan<double> outputs, double[]? origin, Span<double> combined)
    {
        for (int r = 0; r < Rows; r++)
        {
            combined[r] = 0;
            foreach ((int term, int objective, double factor) in rows[r])
            {
                combined[r] += factor * (outputs[term] - (origin?[objective] ?? 0));
            }
        }

        outputs[terms..].CopyTo(combined[Rows..]);
    }
}
