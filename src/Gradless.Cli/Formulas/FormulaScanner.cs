using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Formulas;

internal enum TokenKind
{
    Number,
    Name,
    Symbol,

    /// <summary>Text in quotes, with the quotes.</summary>
    Text,

    /// <summary>A raised exponent, as in x².</summary>
    Superscript,
    End,
}

internal readonly record struct Token(TokenKind Kind, string Text, int Offset)
{
    public override string ToString() => Kind == TokenKind.End ? "the end of the formula" : Wording.Quote(Text);
}

/// <summary>Splits a formula into tokens, and words errors so that they point at one.</summary>
internal sealed partial class FormulaScanner
{
    private const string RaisedDigits = "⁰¹²³⁴⁵⁶⁷⁸⁹";

    private readonly string text;
    private readonly string subject;
    private int position;

    /// <param name="text">The formula.</param>
    /// <param name="subject">What it is to the user, such as "the formula".</param>
    public FormulaScanner(string text, string subject)
    {
        this.text = text;
        this.subject = subject;
        Next = Scan();
    }

    public Token Next { get; private set; }

    /// <summary>The token that was taken last.</summary>
    public Token Last { get; private set; }

    /// <summary>A superscript as it is written on the line.</summary>
    public static string Lower(Token superscript) =>
        string.Concat(superscript.Text.Select(c => c == '⁻' ? '-' : (char)('0' + RaisedDigits.IndexOf(c))));

    /// <summary>The text from a token up to the next one that is not yet taken.</summary>
    public string TextFrom(Token first) => text[first.Offset..Next.Offset].TrimEnd();

    public bool HasAt(Token token, string word) => text.AsSpan(token.Offset).StartsWith(word);

    /// <summary>A token after <see cref="Next"/>.</summary>
    public Token Peek(int ahead = 1)
    {
        int resume = position;
        var token = Next;
        for (int k = 0; k < ahead; k++)
        {
            token = Scan();
        }

        position = resume;
        return token;
    }

    /// <summary>The text at a token, if it looks like a date. As arithmetic, 2024-01-10 would be 2013.</summary>
    public string? DateAt(Token token) => Date().Match(text, token.Offset) is { Success: true } date ? date.Value : null;

    public Token Take()
    {
        var token = Last = Next;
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
            $"In {subject} at {line}column {token.Offset - lineStart + 1}: {problem}"
            + $"\n  {excerpt}\n  {new string(' ', token.Offset - from)}^");
    }

    private static char? ClosingQuote(char opening) =>
        opening switch { '"' or '\'' => opening, '\u201C' => '\u201D', '\u2018' => '\u2019', _ => null };

    /// <summary>A number or words in square brackets, or any text in quotes there.</summary>
    [GeneratedRegex(@"\G\[(?:[-+]?[\w.]+(?:[- ][\w.]+)*|""[^""]*""|'[^']*')\]")]
    private static partial Regex Key();

    [GeneratedRegex(@"\[([""'])(.*?)\1\]")]
    private static partial Regex QuotedKey();

    [GeneratedRegex(@"\G([0-9]{4}([-/.])[0-9]{1,2}\2[0-9]{1,2}|[0-9]{1,2}([-/.])[0-9]{1,2}\3[0-9]{4}|[0-9]{4}-0[1-9])(?![\w.])")]
    private static partial Regex Date();

    private Token Scan()
    {
        Skip(char.IsWhiteSpace);
        int start = position;
        var kind = position == text.Length ? TokenKind.End : Advance();
        string spelling = text[start..position];

        // The typeset signs come with formulas that are pasted from documents.
        spelling = spelling switch
        {
            "**" => "^",
            "\u2212" or "\u2013" => "-",
            "×" or "·" or "\u22C5" => "*",
            "÷" => "/",
            "=<" or "≤" => "<=",
            "=>" or "≥" => ">=",
            "==" => "=",
            "<>" or "≠" => "!=",
            _ when kind == TokenKind.Name && spelling.Contains('[') => QuotedKey().Replace(spelling, "[$2]"),
            _ => spelling,
        };
        return new(kind, spelling, start);
    }

    private TokenKind Advance()
    {
        char first = text[position++];
        if (char.IsLetter(first) || first == '_')
        {
            SkipRestOfName();
            return TokenKind.Name;
        }

        if (ClosingQuote(first) is { } quote && text.IndexOf(quote, position) is >= 0 and int end)
        {
            position = end + 1;
            return TokenKind.Text;
        }

        if (RaisedDigits.Contains(first) || (first == '⁻' && RaisedDigits.Contains(At(position))))
        {
            Skip(RaisedDigits.Contains);
            return TokenKind.Superscript;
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

        if ((first, At(position)) is ('*', '*') or ('<' or '>' or '=' or '!', '=') or ('=', '<' or '>') or ('<', '>')
            || char.IsSurrogatePair(first, At(position)))
        {
            position++;
        }

        return TokenKind.Symbol;
    }

    /// <summary>A name may have parts and indices, as R1.value, x[1] and stress[storm] do.</summary>
    private void SkipRestOfName()
    {
        static bool IsInWord(char c) => char.IsLetterOrDigit(c) || c == '_';

        while (true)
        {
            Skip(IsInWord);
            if (At(position) == '[' && Key().Match(text, position) is { Success: true } key)
            {
                position += key.Length;
            }
            else if (At(position) == '.' && IsInWord(At(position + 1)))
            {
                position++;
            }
            else
            {
                return;
            }
        }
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
