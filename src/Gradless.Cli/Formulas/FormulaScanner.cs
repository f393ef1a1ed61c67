using Gradless.Cli.Text;

namespace Gradless.Cli.Formulas;

internal enum TokenKind
{
    Number,
    Name,
    Symbol,
    End,
}

internal readonly record struct Token(TokenKind Kind, string Text, int Offset)
{
    public override string ToString() => Kind == TokenKind.End ? "the end of the formula" : Wording.Quote(Text);
}

/// <summary>Splits a formula into tokens, and words errors so that they point at one.</summary>
internal sealed class FormulaScanner
{
    private readonly string text;
    private int position;

    public FormulaScanner(string text)
    {
        this.text = text;
        Next = Scan();
    }

    public Token Next { get; private set; }

    public Token Take()
    {
        var token = Next;
        Next = Scan();
        return token;
    }

    public bool TakeIf(string symbol)
    {
        bool found = Next.Text == symbol;
        if (found)
        {
            Take();
        }

        return found;
    }

    /// <summary>Whether the token is a comma with a digit on either side, as in <c>1,5</c>.</summary>
    public bool IsInsideNumber(Token token) =>
        token is { Text: ",", Offset: > 0 } && char.IsAsciiDigit(At(token.Offset - 1)) && char.IsAsciiDigit(At(token.Offset + 1));

    public InputException Error(Token token, string problem)
    {
        const int context = 35;
        var before = text.AsSpan(0, token.Offset);
        int lineStart = before.LastIndexOf('\n') + 1;
        int lineEnd = text.IndexOf('\n', token.Offset) is >= 0 and int end ? end : text.Length;
        int from = Math.Max(lineStart, token.Offset - context);
        string excerpt = Wording.Printable(text[from..Math.Min(lineEnd, token.Offset + context)].Replace('\t', ' '));
        string line = text.Contains('\n') ? $"line {before.Count('\n') + 1}, " : "";
        return new InputException(
            $"In the formula at {line}column {token.Offset - lineStart + 1}: {problem}\n  {excerpt}\n  {new string(' ', token.Offset - from)}^");
    }

    private Token Scan()
    {
        Skip(char.IsWhiteSpace);
        int start = position;
        var kind = position == text.Length ? TokenKind.End : Advance();
        string spelling = text[start..position];

        // The typeset signs come with formulas that are pasted from documents.
        return new(kind, spelling switch { "**" => "^", "\u2212" => "-", "×" or "·" => "*", _ => spelling }, start);
    }

    private TokenKind Advance()
    {
        char first = text[position++];
        if (char.IsLetter(first) || first == '_')
        {
            Skip(c => char.IsLetterOrDigit(c) || c == '_');
            return TokenKind.Name;
        }

        if (char.IsAsciiDigit(first) || (first == '.' && char.IsAsciiDigit(At(position))))
        {
            Skip(c => char.IsAsciiDigit(c) || c == '.');
            int exponent = position + (At(position + 1) is '+' or '-' ? 2 : 1);
            if (At(position) is 'e' or 'E' && char.IsAsciiDigit(At(exponent)))
            {
                position = exponent;
                Skip(char.IsAsciiDigit);
            }

            return TokenKind.Number;
        }

        if ((first == '*' && At(position) == '*') || char.IsSurrogatePair(first, At(position)))
        {
            position++;
        }

        return TokenKind.Symbol;
    }

    private char At(int offset) => offset < text.Length ? text[offset] : '\0';

    private void Skip(Func<char, bool> belongs)
    {
        while (position < text.Length && belongs(text[position]))
        {
            position++;
        }
    }
}
